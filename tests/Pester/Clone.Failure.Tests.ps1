BeforeDiscovery { Import-Module "$PSScriptRoot/Support/TestSupport.psm1" }
BeforeAll { Import-Module "$PSScriptRoot/Support/TestSupport.psm1" }

Describe 'A clone that fails' {
    BeforeEach {
        $sandbox = Enter-Sandbox
        $server = Start-GitServer
        $url = $server.UrlOf('basic.git')
    }
    AfterEach { Exit-Sandbox }

    It 'is refused before any connection with <Title>' -ForEach (@(
            @{ Revision = 'HEAD'; Branch = 'main' }
            @{ Revision = 'HEAD'; Mirror = $true }
            @{ Revision = 'main' }
            @{ Revision = '2f321a2' }
            @{ Revision = 'refs/heads/*' }
            @{ Bare = $true; SeparateGitDir = 'store' }
            @{ Mirror = $true; SeparateGitDir = 'store' }
            @{ Bare = $true; Sparse = $true }
            @{ AlsoFilterSubmodules = $true; RecurseSubmodules = $true }
            @{ AlsoFilterSubmodules = $true; Filter = 'blob:none' }
            @{ BundleUri = 'x.bundle'; Depth = 1 }
            @{ BundleUri = 'x.bundle'; ShallowSince = '2020-01-05' }
            @{ BundleUri = 'x.bundle'; ShallowExclude = 'v1' }
            @{ Depth = 1; ShallowSince = '2020-01-05' }
            @{ Depth = 1; ShallowExclude = 'v1' }
            @{ Filter = 'blob:some' }
            @{ Filter = 'blob:limit=1x' }
            @{ Filter = 'tree:-1' }
            @{ Filter = 'object:type=file' }
            @{ Filter = 'combine:' }
            @{ Filter = 'sparse:path=patterns' }
            @{ Origin = 'a b' }
            @{ Origin = 'a..b' }
            @{ Origin = 'a*' }
            @{ Config = 'nosection=1' }
            @{ Config = 'a.1b=1' }
            @{ Config = 'remote.origin.fetch=refs/*/*:refs/x' }
            @{ ServerOption = "a`nb" }
            @{ SparsePath = '../outside' }
            @{ Reference = 'absent' }
        ) | ConvertTo-OptionCase) {
        $failure = Assert-CloneError InvalidArgument { Invoke-GitClone $url new/clone @Parameters }
        $Parameters.Keys | Where-Object { "$failure".Contains("-$_") } | Should -Not -BeNullOrEmpty
        $server.ConnectionCount | Should -Be 0
        Assert-NothingLeft
    }

    It 'is <Id> when <Title>, and leaves nothing' -ForEach @(
        @{ Id = 'RepositoryNotFound'; Title = 'there is none'; Source = 'absent.git' }
        @{ Id = 'RepositoryNotFound'; Title = 'only the name with .git exists'; Source = 'basic' }
        @{ Id = 'AuthenticationFailed'; Title = 'it wants a password'; Dials = @{ Basic = 'ann:secret' } }
        @{ Id = 'RefNotFound'; Title = 'the branch is absent'; Parameters = @{ Branch = 'absent' } }
        @{ Id = 'RefNotFound'; Title = 'the branch differs in case'; Parameters = @{ Branch = 'MAIN' } }
        @{ Id = 'RefNotFound'; Title = 'the branch is a prefix'; Parameters = @{ Branch = 'topic' } }
        @{ Id = 'RefNotFound'; Title = 'the tag is of a blob'; Parameters = @{ Branch = 'blob-tag' } }
        @{ Id = 'RefNotFound'; Title = 'there are no branches'; Source = 'empty.git#main' }
        @{
            Id = 'ShallowSourceRejected'; Title = 'the source is shallow'
            Source = 'shallow.git'; Parameters = @{ RejectShallow = $true }
        }
        @{
            Id = 'UnsupportedByServer'; Title = 'a dumb server is asked for a depth'
            Dials = @{ DumbOnly = $true }; Parameters = @{ Depth = 1 }
        }
        @{
            Id = 'UnsupportedByServer'; Title = 'the server cannot cut history'
            Dials = @{ HiddenCapabilities = @('shallow') }; Parameters = @{ Depth = 1 }
        }
        @{
            Id = 'UnsupportedByServer'; Title = 'the server cannot cut by date'
            Dials = @{ V0Only = $true; HiddenCapabilities = @('deepen-since') }
            Parameters = @{ ShallowSince = '2020-01-05' }
        }
        @{
            Id = 'UnsupportedByServer'; Title = 'v0 cannot carry server options'
            Dials = @{ V0Only = $true }; Parameters = @{ ServerOption = 'a' }
        }
    ) {
        $address = (Start-GitServer -Dials ($_.Dials ?? @{})).UrlOf($_.Source ?? 'basic.git')
        $options = $_.Parameters ?? @{}
        $failure = Assert-CloneError $Id { Invoke-GitClone $address new/clone -SeparateGitDir store @options }
        $failure.TargetObject.Url | Should -BeLike "$($address.Split('#')[0])*"
        $failure.TargetObject.Path | Should -Be (Join-Path $sandbox.Ours new clone)
        $failure.CategoryInfo.Category | Should -Not -Be 'NotSpecified'
        Assert-NothingLeft
    }

    It 'is <Id> after <Requests> requests for status <Status>' -ForEach @(
        @{ Status = 403; Id = 'AuthenticationFailed'; Requests = 1 }
        @{ Status = 404; Id = 'RepositoryNotFound'; Requests = 1 }
        @{ Status = 503; Id = 'ServerError'; Requests = 3 }
    ) {
        1..9 | ForEach-Object { $server.Statuses.Enqueue($Status) }
        $null = Assert-CloneError $Id { Invoke-GitClone $url clone -MaximumRetryCount 2 -RetryIntervalSec 0 }
        $server.RequestCount | Should -Be $Requests
        Assert-NothingLeft
    }

    It 'is CorruptData when a byte of the pack is wrong' {
        $server.Rewrite = [GitClone.TestKit.Packets]::FlipByte(50000)
        $null = Assert-CloneError CorruptData { Invoke-GitClone $url clone -RetryIntervalSec 0 }
        Assert-NothingLeft
    }

    It 'keeps the empty folders that it was given' {
        $null = New-Item clone, store -ItemType Directory
        $null = Assert-CloneError RefNotFound { Invoke-GitClone $url clone -SeparateGitDir store -Branch absent }
        Get-ChildItem -Recurse -Force -Name | Should -Be clone, store
    }

    It 'keeps a separate git directory that is not its own' {
        $mine = New-SandboxFile ours/store/mine.txt
        $null = Assert-CloneError DestinationNotEmpty { Invoke-GitClone $url clone -SeparateGitDir store }
        (Get-ChildItem -Recurse -Force).Name | Should -Be store, (Split-Path $mine -Leaf)
    }

    It 'is refused with a depth of <_>' -ForEach 0, -1 {
        $depth = $_
        { Invoke-GitClone $url clone -Depth $depth -ErrorAction Stop } | Should -Throw
        $server.ConnectionCount | Should -Be 0
    }
}
