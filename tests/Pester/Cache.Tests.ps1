BeforeAll { Import-Module "$PSScriptRoot/Support/TestSupport.psm1" }

Describe '-Cache' {
    BeforeEach {
        $null = Enter-Sandbox
        $repository = New-Repository
        $null = $repository.Commit('main', [GitClone.TestKit.Change]::Noise('first.bin', 100000, 1)).Build()
        $url = (Start-GitServer (Split-Path $repository.Path)).UrlOf('repo.git')
    }
    AfterEach { Exit-Sandbox }

    It 'is resolved against the location, and serves clones and updates' {
        $first, $second = 'one', 'two' | ForEach-Object { Invoke-GitClone $url $_ -Cache cache -ErrorAction Stop }
        $null = $repository.Commit('main', [GitClone.TestKit.Change]::Noise('second.bin', 100000, 2)).Build()

        $updates = Update-GitClone one, two -Cache cache -ErrorAction Stop

        'cache/gitclone-v1' | Should -Exist
        $first.Transfer.BytesReceived | Should -BeGreaterThan 100000
        $second.Transfer.BytesReceived | Should -BeLessThan 10000
        $second.Transfer.BytesReused | Should -BeGreaterThan 100000
        $updates.Status | Should -Be Updated, Updated
        ($updates.Transfer.BytesReceived | Measure-Object -Sum).Sum | Should -BeLessThan 120000
    }

    It 'is not taken from a row' {
        $row = @{ Url = $url; Path = 'clone'; Cache = 'cache' }

        $null = $row | Invoke-GitClone -WarningVariable warnings -WarningAction SilentlyContinue -ErrorAction Stop

        "$warnings" | Should -Match 'Cache'
        'cache' | Should -Not -Exist
    }
}
