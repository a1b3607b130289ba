@{
    RootModule           = 'bin/GitClone.PowerShell.dll'
    ModuleVersion        = '0.2.0'
    GUID                 = 'c5226f2c-3ea1-4faa-92a0-4562ed895c35'
    Author               = 'GitClone contributors'
    Copyright            = '(c) GitClone contributors. MIT License.'
    Description          = 'git clone for PowerShell: fast, resumable, made for piped lists, and with no need of git.'
    PowerShellVersion    = '7.4'
    CompatiblePSEditions = @('Core')
    TypesToProcess       = @('bin/GitClone.Types.ps1xml')
    FormatsToProcess     = @('bin/GitClone.Format.ps1xml')
    CmdletsToExport      = @(
        'Get-CloneUrlInfo', 'Get-GitClone', 'Invoke-GitClone', 'Resume-GitClone', 'Test-GitClone', 'Update-GitClone'
    )
    FunctionsToExport    = @()
    AliasesToExport      = @()
    VariablesToExport    = @()
    PrivateData          = @{
        PSData = @{
            Tags = @('git', 'clone', 'resume', 'lfs', 'PSEdition_Core', 'Windows', 'Linux', 'MacOS')
        }
    }
}
