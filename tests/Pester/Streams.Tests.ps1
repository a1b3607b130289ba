BeforeAll {
    Import-Module "$PSScriptRoot/Support/TestSupport.psm1"

    function Get-Progress([string] $Script) {
        $shell = Start-Runspace $Script
        Wait-Until { $shell.InvocationStateInfo.State -notin 'NotStarted', 'Running' }
        $shell.Streams.Progress
    }

    function Assert-EveryBarCompleted([object[]] $Records) {
        $Records | Group-Object ActivityId | ForEach-Object { $_.Group[-1].RecordType | Should -Be 'Completed' }
    }
}

Describe 'The streams' {
    BeforeEach {
        $sandbox = Enter-Sandbox
        $server = Start-GitServer
        $url = $server.UrlOf('basic.git')
    }
    AfterEach { Exit-Sandbox }

    Context 'A result' {
        It 'is one row of a table' {
            $result = Invoke-GitClone $url

            $lines = ($result | Out-String -Width 200).Trim() -split '\r?\n'

            $lines | Should -HaveCount 3
            -split $lines[2] | Should -Be 'Cloned', 'main', $result.Commit.Substring(0, 8), $result.Path
        }

        It 'survives <Form>' -ForEach @(
            @{ Form = 'JSON'; Trip = { $args[0] | ConvertTo-Json -Depth 8 | ConvertFrom-Json } }
            @{ Form = 'CLIXML'; Trip = { $args[0] | Export-Clixml result.xml; Import-Clixml result.xml } }
        ) {
            $result = Invoke-GitClone $server.UrlOf('super.git') -RecurseSubmodules

            $copy = & $Trip $result

            $copy.Status | Should -BeExactly 'Cloned'
            $copy.Refs.Kind | Should -Be $result.Refs.Kind
            $copy.Transfer.BytesReceived | Should -Be $result.Transfer.BytesReceived
            $copy.Submodules.Submodules[0].Refs.ObjectId | Should -Be $result.Submodules.Submodules[0].Refs.ObjectId
            $copy.Submodules.Submodules[0].Checkout.FileCount | Should -Be 1
        }
    }

    Context 'An error' {
        It 'names the repository and the folder, without the password' {
            $absent = $server.UrlOf('absent.git')
            $withPassword = $absent.Replace('//', '//ann:s3cret@')

            $failure = Assert-CloneError RepositoryNotFound { Invoke-GitClone $withPassword }

            $failure.CategoryInfo.Category | Should -Be 'ObjectNotFound'
            $failure.TargetObject.Url | Should -Be $absent.Replace('//', '//ann@')
            $failure.TargetObject.Path | Should -Be (Join-Path $sandbox.Ours absent)
            "$failure" | Should -BeLike "$($failure.TargetObject.Url): *"
            $failure | Get-Error | Out-String | Should -Not -Match s3cret
        }

        It 'pipes into Resume-GitClone as <Form>' -ForEach @(
            @{ Form = 'itself'; Item = { $failure } }
            @{ Form = 'its TargetObject'; Item = { $failure.TargetObject } }
            @{ Form = 'a deserialized copy'; Item = { $failure | Export-Clixml error.xml; Import-Clixml error.xml } }
            @{ Form = 'a row'; Item = { $failure.TargetObject | Select-Object Path } }
            @{ Form = 'its folder'; Item = { Get-Item basic } }
        ) {
            $server.Cut(50kb, 1)
            $failure = Assert-CloneError CloneInterrupted { Invoke-GitClone $url -MaximumRetryCount 0 }

            (& $Item | Resume-GitClone -ErrorAction Stop).Status | Should -Be 'Resumed'
        }
    }

    Context 'Progress' {
        It 'shows bytes, rate and time left, at most ten times a second' {
            $slow = Start-GitServer ([GitClone.TestKit.Samples]::MediumRoot) @{ BytesPerSecond = 1mb }
            $clock = [Diagnostics.Stopwatch]::StartNew()

            $records = Get-Progress "Invoke-GitClone $($slow.UrlOf('repo.git'))"

            $records.Count | Should -BeLessOrEqual (10 * $clock.Elapsed.TotalSeconds)
            $records | Where-Object { $_.StatusDescription -match 'iB, .*B/s' -and $_.SecondsRemaining -gt 0 } |
                Should -Not -BeNullOrEmpty
            Assert-EveryBarCompleted $records
        }

        It 'has a bar for the list, and one under it for each clone' {
            $server.RoundTrip = [timespan]::FromMilliseconds(200)

            $records = Get-Progress "'$url', '$($server.UrlOf('lib.git'))' | Invoke-GitClone"

            $list, $clones = $records.Where({ $_.ParentActivityId -lt 0 }, 'Split')
            $clones.Activity | Sort-Object -Unique | Should -Be 'basic', 'lib'
            $clones.ParentActivityId | Sort-Object -Unique | Should -Be $list[0].ActivityId
            Assert-EveryBarCompleted $records
        }
    }
}
