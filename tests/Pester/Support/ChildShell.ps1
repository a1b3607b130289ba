# Runs a script in another PowerShell process that has the module imported and works in the current folder.
# The sandbox ends the process if the test has not. A launcher is a command that runs the rest of its arguments.
function Start-ChildShell([string] $Script, [string[]] $Launcher = @()) {
    $quoted = [Management.Automation.Language.CodeGeneration]::EscapeSingleQuotedStringContent($script:Manifest)
    $file = New-SandboxFile "child-$(New-Guid).ps1" "Import-Module '$quoted'`n$Script"

    # Not through the dotnet tool, so that a kill hits the process that holds the clone.
    $hosted = [IO.Path]::GetFileNameWithoutExtension([Environment]::ProcessPath) -eq 'dotnet'
    $program, $arguments = @(
        $Launcher
        [Environment]::ProcessPath
        if ($hosted) { Join-Path $PSHOME 'pwsh.dll' }
        '-NoProfile', '-NonInteractive', '-File', $file
    )
    $start = [Diagnostics.ProcessStartInfo]::new($program, [string[]] $arguments)
    $start.WorkingDirectory = (Get-Location -PSProvider FileSystem).ProviderPath
    $start.RedirectStandardInput = $start.RedirectStandardOutput = $start.RedirectStandardError = $true
    $process = [Diagnostics.Process]::Start($start)
    $process.StandardInput.Close()
    $child = [pscustomobject]@{
        Process = $process
        Output  = $process.StandardOutput.ReadToEndAsync()
        Errors  = $process.StandardError.ReadToEndAsync()
    }
    $script:Sandbox.Children.Add($child)
    $child
}

# Kills the process, which gets no chance to clean up.
function Stop-ChildShell([psobject] $Child) {
    $Child.Process.Kill($true)
    $Child.Process.WaitForExit()
}

# Waits for the script to end, and returns its ExitCode and the text of its Output and Errors.
function Wait-ChildShell([psobject] $Child, [int] $Seconds = 120) {
    Wait-Until { $Child.Process.HasExited } $Seconds
    [pscustomobject]@{
        ExitCode = $Child.Process.ExitCode
        Output   = $Child.Output.Result.Trim()
        Errors   = $Child.Errors.Result.Trim()
    }
}

# Runs a script in another runspace of this process. Stop() on the returned PowerShell is Ctrl+C.
function Start-Runspace([string] $Script) {
    $shell = [powershell]::Create()
    $script:Sandbox.Resources.Push($shell)
    $null = $shell.AddCommand('Import-Module').AddArgument($script:Manifest).
        AddStatement().AddCommand('Set-Location').AddParameter('LiteralPath', (Get-Location).Path).Invoke()
    $shell.Commands.Clear()
    $null = $shell.AddScript($Script).BeginInvoke()
    $shell
}
