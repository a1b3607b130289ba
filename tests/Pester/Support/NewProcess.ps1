# Runs a script in a PowerShell process that has imported nothing, and returns the lines of both its streams.
function Invoke-NewProcess([string] $Script) {
    $program = [Environment]::ProcessPath
    $assembly = @([IO.Path]::GetFileNameWithoutExtension($program) -eq 'dotnet' ? "$PSHOME/pwsh.dll" : @())
    & $program @assembly -NoProfile -NonInteractive -File (New-SandboxFile 'script.ps1' $Script) 2>&1 |
        ForEach-Object ToString
}
