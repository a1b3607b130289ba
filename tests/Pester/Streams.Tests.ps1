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

        It 'counts one file in the singular' {
            "$((Invoke-GitClone $server.UrlOf('lib.git')).Checkout)" | Should -Be '1 file, 6 B'
        }

        It 'has values in CSV, not type names, and its columns keep their order' {
            $result = Invoke-GitClone $server.UrlOf('super.git') -RecurseSubmodules

            $csv = $result | ConvertTo-Csv
            $row = $csv | ConvertFrom-Csv

            $csv + (Get-CloneUrlInfo $url -Probe | ConvertTo-Csv) | Should -Not -Match '\[\]|GitClone\.[A-Z]\w+Info'
            $row.PSObject.Properties.Name | Should -Be ([GitClone.CloneResult].GetProperties().Name)
            $row.Refs | Should -Be "$($result.Refs.Name)"
            $row.Submodules | Should -Be "$($result.Submodules.Path)"
            $row.KeptRefs | Should -BeExactly ''
            $result.Refs -is [GitClone.RefInfo[]] | Should -BeTrue
        }

        It 'of Get-CloneUrlInfo is one row of a table' {
            $lines = (Get-CloneUrlInfo $url -Probe | Out-String -Width 200).Trim() -split '\r?\n'

            $lines | Should -HaveCount 3
            -split $lines[2] | Should -Be 'Http', 'basic', 'main', $url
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

        It 'names its own host only once' {
            $failure = Assert-CloneError RepositoryNotFound { Invoke-GitClone $server.UrlOf('absent.git') }

            [regex]::Count("$failure", '127\.0\.0\.1') | Should -Be 1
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

    Context '-Debug' {
        It 'traces the requests without a prompt, and nothing is traced without it' {
            $traced = Invoke-GitClone $url a -NoCheckout -Shared -Debug -WarningVariable warnings 5>&1 3>$null
            $plain = Invoke-GitClone $url b -NoCheckout 5>&1

            $traced | Where-Object { $_ -is [Management.Automation.DebugRecord] -and $_ -match 'info/refs' } |
                Should -Not -BeNullOrEmpty
            $traced[-1].Status, $warnings.Count, $plain.Count | Should -Be 'Cloned', 1, 1
        }
    }

    Context '-WhatIf' {
        It 'says what would happen to each folder, without the network' {
            $null = New-Clone $url -Name finished
            $server.Cut(50kb, 1)
            $null = Assert-CloneError CloneInterrupted { Invoke-GitClone $url cut -MaximumRetryCount 0 }
            $null = New-SandboxFile ours/taken/file
            $server.ResetCounters()

            $said = (Wait-ChildShell (Start-ChildShell @"
                'new', 'cut', 'taken' | ForEach-Object { Invoke-GitClone $url `$_ -WhatIf }
                'Skip', 'Update', 'Reset' | ForEach-Object { Invoke-GitClone $url finished -IfExists `$_ -WhatIf }
                `$WhatIfPreference = `$true
                Update-GitClone finished
                Update-GitClone finished -Reset -Clean
                Resume-GitClone cut, finished
"@)).Output -split '\r?\n'

            $said -replace '^[^"]*"(\w+).*', '$1' |
                Should -Be (-split 'Clone Resume Refuse Skip Update Reset Update Reset Resume Skip')
            $said[7] | Should -Match 'delete untracked'
            $server.RequestCount | Should -Be 0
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

        It 'follows -ProgressAction <Action> over the preference <Preference>' -ForEach @(
            @{ Action = 'Continue'; Preference = 'SilentlyContinue'; IsShown = $true }
            @{ Action = 'SilentlyContinue'; Preference = 'Continue'; IsShown = $false }
        ) {
            $records = Get-Progress "`$ProgressPreference = '$Preference'; Invoke-GitClone $url -ProgressAction $Action"

            [bool] $records | Should -Be $IsShown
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
