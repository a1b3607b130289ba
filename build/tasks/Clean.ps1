# Removes all that the other tasks make.
param()

Remove-Folder $Artifacts, "$Root/bin", "$Root/en-US"
