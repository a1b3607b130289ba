BeforeAll { Import-Module "$PSScriptRoot/Support/TestSupport.psm1" }

Describe 'A host' {
    BeforeAll { $quirks = [GitClone.TestKit.HostQuirks] }
    BeforeEach { $sandbox, $server = (Enter-Sandbox), (Start-GitServer) }
    AfterEach { Exit-Sandbox }

    It 'may be Azure DevOps, whose names have spaces and no .git' {
        $null = New-Repository 'My Project/_git/My Repo' -From (Get-SamplePath basic.git)
        $azure = Start-GitServer "$($sandbox.Root)/served"
        $quirks::ActAsAzureDevOps($azure)
        $url = $azure.UrlOf('My%20Project/_git/My%20Repo')
        Assert-CloneParity $url
        New-Clone $azure.UrlOf('My Project/_git/My Repo') @{} spaced
        $azure.Requests.Target | Should -BeLike '/My%20Project/_git/My%20Repo/*'
        Assert-CloneError UnsupportedByServer { Invoke-GitClone $url since -ShallowSince 2020-01-03 }
    }

    It 'may redirect only the first GET, also in a list' {
        $quirks::RedirectOnlyTheGreeting($server)
        Assert-CloneParity $server.UrlOf('basic')
        $urls = 'lib', 'outer', 'stale' | ForEach-Object { $server.UrlOf($_) }
        $urls | Invoke-GitClone -ThrottleLimit 1 -ErrorAction Stop -ProgressAction Ignore | Should -HaveCount 3
    }

    It 'may be overloaded, and say so with status 200' {
        $quirks::BeOverloaded($server, 1)
        $failure = Assert-CloneError ServerError { Invoke-GitClone $server.UrlOf('lib.git') -MaximumRetryCount 0 }
        "$failure" | Should -BeLike '*due to load*'
        $quirks::BeOverloaded($server, 1)
        (New-Clone $server.UrlOf('lib.git') @{ RetryIntervalSec = 0 }).Transfer.Attempts | Should -Be 2
    }

    It 'may greet tersely, with v0 only: <_>' -ForEach $true, $false {
        $server.V0Only = $_
        $quirks::GreetTersely($server)
        (New-Clone $server.UrlOf('basic.git')).Commit |
            Should -Be (Invoke-Git (Get-SamplePath basic.git) rev-parse main)
    }

    It 'may be busy, with Retry-After "<_>"' -ForEach '0', 'Mon, 01 Jan 2001 00:00:00 GMT', 'soon' {
        $server.RetryAfter = $_
        429, 0, 503 | ForEach-Object { $server.Statuses.Enqueue($_) }
        (New-Clone $server.UrlOf('lib.git') @{ RetryIntervalSec = 0 }).Transfer.Attempts | Should -Be 3
    }

    It 'gets a wrong password once from a whole list' {
        $server.Basic = 'ann:right'
        $rows = 1..12 | ForEach-Object { @{ Url = $server.UrlOf('lib.git'); Path = "clone$_" } }
        $run = Invoke-Captured { $rows | Invoke-GitClone -ThrottleLimit 8 -Credential (New-Credential ann wrong) }
        $run.Errors.FullyQualifiedErrorId -like 'AuthenticationFailed,*' | Should -HaveCount 12
        $server.Requests | Where-Object { $_.Header('Authorization') } | Should -HaveCount 1
    }

    It 'may stall' {
        $server.Stall = $true
        $server.Cut(50KB, 1)
        $result = New-Clone $server.UrlOf('basic.git') @{ OperationTimeoutSeconds = 2 }
        $result.Transfer.Attempts | Should -BeGreaterThan 1
        Assert-SameAsGit $server.UrlOf('basic.git')
    }

    It 'may have no filters, which is a warning' {
        $server.HiddenCapabilities = [string[]] 'filter'
        $run = Invoke-Captured { Invoke-GitClone $server.UrlOf('lib.git') -Filter blob:none }
        $run.Output.Status, $run.Warnings.Count | Should -Be Cloned, 1
    }
}
