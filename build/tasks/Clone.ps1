# Builds the module and clones a repository with it: this checkout, unless a URL is given.
param([string] $Url = $Root, [string] $Path)

& (Get-Task Build)
Import-Module "$Root/GitClone.psd1"
if (-not $Path) {
    $Path = Join-Path $Artifacts clones (Get-CloneUrlInfo $Url).DirectoryName
    Remove-Folder $Path
}
Invoke-GitClone $Url $Path | Format-List
