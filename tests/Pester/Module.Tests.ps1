BeforeAll { Import-Module "$PSScriptRoot/Support/TestSupport.psm1" }

Describe 'The module' {
    It 'has the version of its assembly' {
        (Get-Module GitClone).Version.ToString() | Should -Be ([GitClone.CloneResult].Assembly.GetName().Version.ToString(3))
    }
}
