# Runs the xunit tests of the engine and the Pester tests of the built module.
param(
    # Part of the name of a test, a class or a Pester file.
    [string] $Filter,

    [ValidateSet('xunit', 'Pester')]
    [string[]] $Suite = ('xunit', 'Pester')
)

. "$Root/build/Testing.ps1"
& (Get-Task Build)
$outcomes = @(
    if ('xunit' -in $Suite) {
        Invoke-Xunit $Filter
    }
    if ('Pester' -in $Suite) {
        Invoke-PesterSuite $Filter
    }
)
Complete-TestRun $outcomes
