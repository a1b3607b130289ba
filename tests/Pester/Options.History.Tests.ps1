BeforeDiscovery { Import-Module "$PSScriptRoot/Support/TestSupport.psm1" }
BeforeAll { Import-Module "$PSScriptRoot/Support/TestSupport.psm1" }

Describe 'History options with protocol <Protocol>' -ForEach @{ Protocol = 'v2' }, @{ Protocol = 'v0' } {
    BeforeEach {
        $sandbox = Enter-Sandbox
        $server = Start-GitServer -Dials @{ V0Only = $Protocol -eq 'v0' }
        $url = $server.UrlOf('basic.git')
    }
    AfterEach { Exit-Sandbox }

    It "leave git's clone with <Title>" -ForEach (@(
            @{ ShallowSince = '2020-01-09T00:00:00Z' }
            @{ ShallowSince = '2020-01-11T05:00:00+06:00' }
            @{ ShallowSince = '1999-01-01T00:00:00Z' }
            @{ ShallowSince = '2020-01-05T00:00:00Z'; SingleBranch = $false; NoTags = $true }
            @{ ShallowExclude = 'v1' }
            @{ ShallowExclude = 'light', 'refs/heads/topic/merged' }
            @{ ShallowExclude = 'light'; ShallowSince = '2020-01-04T00:00:00Z'; Branch = 'feature' }
            @{ RejectShallow = $true; Depth = 1 }
            @{ AddressFamily = 'IPv4' }
        ) | ConvertTo-OptionCase) {
        Assert-CloneParity $url $Parameters
    }

    It 'fail once, and leave nothing, with <Title>' -ForEach (@(
            @{ ShallowSince = '2030-01-01T00:00:00Z' }
            @{ ShallowExclude = 'absent' }
            @{ ShallowExclude = 'main' }
            @{ AddressFamily = 'IPv6' }
        ) | ConvertTo-OptionCase) {
        $run = Invoke-Captured { Invoke-GitClone $url clone @Parameters -RetryIntervalSec 0 }
        $run.Errors.Count | Should -Be 1
        $run.Errors[0].FullyQualifiedErrorId | Should -Not -BeLike 'CloneInterrupted*'
        Assert-NothingLeft
    }

    Context '-Revision' {
        It 'detaches at <Revision> and keeps its history alone' -ForEach @(
            @{ Revision = 'HEAD' }
            @{ Revision = 'refs/heads/feature' }
            @{ Revision = 'refs/pull/1/head' }
            @{ Revision = 'refs/tags/nested' }
            @{ Revision = 'feature'; ById = $true }
            @{ Revision = 'main~3'; ById = $true }
            @{ Revision = 'v1'; ById = $true }
        ) {
            $commit = Invoke-Git (Get-SamplePath basic.git) rev-parse "$Revision^{commit}"
            $wanted = $_.ById ? (Invoke-Git (Get-SamplePath basic.git) rev-parse $Revision) : $Revision
            $result = New-Clone $url @{ Revision = $wanted }

            $result.Branch, $result.Commit | Should -Be $null, $commit
            Get-Content clone/.git/HEAD | Should -Be $commit
            Invoke-Git clone for-each-ref | Should -BeNullOrEmpty
            Invoke-Git clone config --local --get-regexp '^(remote|branch)' | Should -Be "remote.origin.url $url"
            Invoke-Git clone status --porcelain | Should -BeNullOrEmpty
            Invoke-Git clone fsck --no-dangling | Should -BeNullOrEmpty
        }

        It 'cuts the history of a commit that no ref names' {
            $commit = Invoke-Git (Get-SamplePath basic.git) rev-parse 'main~3'
            $result = New-Clone $url @{ Revision = $commit.ToUpperInvariant(); Depth = 2; Bare = $true }
            $result.Commit | Should -BeExactly $commit
            Invoke-Git clone rev-list HEAD | Should -Be (Invoke-Git (Get-SamplePath basic.git) rev-list -2 $commit)
        }

        It 'takes a SHA-256 id' {
            $commit = Invoke-Git (Get-SamplePath sha256.git) rev-parse feature
            (New-Clone $server.UrlOf('sha256.git') @{ Revision = $commit }).Commit | Should -Be $commit
        }

        It 'is RefNotFound for <_>' -ForEach @(
            'refs/heads/absent', 'refs/tags/blob-tag', 'refs/tags/tree-tag', ('1' * 40)
        ) {
            $revision = $_
            $null = Assert-CloneError RefNotFound { Invoke-GitClone $url clone -Revision $revision }
            Assert-NothingLeft
        }

        It 'is RefNotFound for the id of <_>' -ForEach 'main^{tree}', 'main:README.md' {
            $id = Invoke-Git (Get-SamplePath basic.git) rev-parse $_
            $null = Assert-CloneError RefNotFound { Invoke-GitClone $url clone -Revision $id }
            Assert-NothingLeft
        }

        It "leaves git's clone with <Title>" -ForEach (@(
                @{ Revision = 'refs/pull/1/head' }
                @{ Revision = 'refs/tags/v1'; Depth = 1 }
                @{ Revision = 'refs/heads/feature'; Bare = $true }
            ) | ConvertTo-OptionCase) {
            Skip-UnlessGit 2.49 '--revision'
            Assert-CloneParity $url $Parameters
        }
    }
}

Describe 'Server options' {
    BeforeEach {
        $sandbox = Enter-Sandbox
        $server = Start-GitServer
    }
    AfterEach { Exit-Sandbox }

    It 'go with every command, in order, <Title>' -ForEach @(
        @{ Title = 'from the parameter'; Parameters = @{ ServerOption = 'b=1 2', 'a' }; Expected = 'b=1 2', 'a' }
        @{ Title = 'or else from git config'; Parameters = @{}; Expected = @('configured') }
    ) {
        Add-UserConfig 'remote.origin.serverOption=configured'
        $null = New-Clone $server.UrlOf('basic.git') $Parameters
        $commands = @($server.Requests | Where-Object IsUploadPack)
        $commands.Count | Should -Be 2
        foreach ($command in $commands) {
            $lines = [GitClone.TestKit.Packets]::Split($command.Body)
            $lines -like 'server-option=*' -replace '^server-option=|\n' | Should -Be $Expected
        }
    }
}
