BeforeDiscovery { Import-Module "$PSScriptRoot/Support/TestSupport.psm1" }
BeforeAll { Import-Module "$PSScriptRoot/Support/TestSupport.psm1" }

Describe 'A clone over smart HTTP with protocol <Protocol>' -ForEach @{ Protocol = 'v2' }, @{ Protocol = 'v0' } {
    BeforeEach {
        $sandbox = Enter-Sandbox
        $dials = @{ V0Only = $Protocol -eq 'v0' }
        $server = Start-GitServer -Dials $dials
    }
    AfterEach { Exit-Sandbox }

    It "is git's with <Title>" -ForEach (@(
            @{}
            @{ Depth = 1 }
            @{ Depth = 4 }
            @{ Depth = [int]::MaxValue }
            @{ Depth = 2; SingleBranch = $false }
            @{ Depth = 1; Bare = $true }
            @{ Depth = 1; Mirror = $true }
            @{ Branch = 'topic/merged' }
            @{ Branch = 'orphan'; SingleBranch = $true }
            @{ Branch = 'feature'; Bare = $true }
            @{ Branch = 'light' }
            @{ Branch = 'v1'; Depth = 1 }
            @{ Branch = 'nested'; SingleBranch = $true }
            @{ SingleBranch = $true }
            @{ NoTags = $true }
            @{ Bare = $true; NoTags = $true }
            @{ Mirror = $true }
            @{ NoCheckout = $true }
            @{ Origin = 'up/stream' }
        ) | ConvertTo-OptionCase) {
        Assert-CloneParity $server.UrlOf('basic.git') $Parameters
    }

    Context 'of <_>' -ForEach 'empty.git', 'detached.git', 'dangling.git', 'shallow.git', 'sha256.git' {
        BeforeAll { $name = $_ }

        It "is git's with <Title>" -ForEach (@{}, @{ Bare = $true }, @{ Depth = 1 } | ConvertTo-OptionCase) {
            Assert-CloneParity $server.UrlOf($name) $Parameters
        }
    }

    It "is git's when <Title>" -ForEach @(
        @{ Title = 'a branch and a tag share a name'; Branch = 'v1'; Alter = { $args[0].Ref('v1', 'feature') } }
        @{ Title = 'two branches are at HEAD'; Alter = { $args[0].Ref('a', 'main').Ref('z', 'main').Head('z') } }
        @{ Title = 'HEAD is detached at a tip'; Alter = { $args[0].DetachHead('feature') } }
        @{ Title = 'HEAD is detached off every branch'; Alter = { $args[0].DetachHead('refs/pull/1/head') } }
        @{ Title = 'HEAD names a ref that is no branch'; Alter = { $args[0].Head('refs/pull/1/head') } }
        @{ Title = 'the branch has an odd name'; Alter = { $args[0].Ref('ü/"a"#;b', 'main').Head('ü/"a"#;b') } }
        @{ Title = 'a tag is off every branch'; Alter = { $args[0].AnnotatedTag('pr', 'refs/pull/1/head') } }
        @{ Title = 'refs are hidden'; Alter = { $args[0].Config('transfer.hideRefs', 'refs/heads/topic') } }
        @{ Title = 'it has replacements'; Alter = { $args[0].Run('replace', 'feature', 'orphan') } }
        @{
            Title = 'a branch is a symbolic ref'
            Alter = { $args[0].Run('symbolic-ref', 'refs/heads/alias', 'refs/heads/feature') }
        }
    ) {
        $repository = New-Repository -From (Get-SamplePath basic.git)
        $null = & $Alter $repository
        $source = Start-GitServer (Split-Path $repository.Build()) $dials
        Assert-CloneParity $source.UrlOf('repo.git') ($_.Branch ? @{ Branch = $_.Branch } : @{})
    }

    It "is git's when the server lacks <_>" -ForEach 'ofs-delta', 'side-band-64k', 'include-tag', 'symref', 'agent' {
        $server.HiddenCapabilities = [string[]] $_
        Assert-CloneParity $server.UrlOf('basic.git') @{ SingleBranch = $true }
        Get-FetchText $server | Select-Object -First 1 | Should -Match ($Protocol -eq 'v0' ? "^(?!.* $_)" : 'fetch')
    }

    It 'has the one tag that -Branch names despite -NoTags' {
        $null = New-Clone $server.UrlOf('basic.git') @{ Branch = 'v1'; NoTags = $true }
        Invoke-Git clone tag | Should -Be 'v1'
    }

    It 'takes a longer history in chunks' {
        $source = Start-GitServer (Get-MediumPath) ($dials + @{ Chunked = $true })
        Assert-CloneParity $source.UrlOf('repo.git')
    }

    It 'lets git carry on in a shallow clone' {
        $null = New-Clone $server.UrlOf('basic.git') @{ Depth = 1 }
        Invoke-Git clone pull --quiet --unshallow
        Invoke-Git clone rev-list --count HEAD | Should -Be 10
    }

    It 'asks once for the objects, on one connection' {
        $null = New-Clone $server.UrlOf('basic.git')
        @(Get-FetchText $server).Count | Should -Be 1
        $server.ConnectionCount | Should -Be 1
    }
}

Describe 'The destination' {
    BeforeEach {
        $sandbox = Enter-Sandbox
        $server = Start-GitServer
        $url = $server.UrlOf('basic.git')
    }
    AfterEach { Exit-Sandbox }

    It 'is <Folder> for <Suffix>' -ForEach @(
        @{ Suffix = 'basic.git'; Folder = 'basic'; Parameters = @{} }
        @{ Suffix = 'basic.git/'; Folder = 'basic'; Parameters = @{} }
        @{ Suffix = 'basic.git#feature'; Folder = 'basic'; Parameters = @{} }
        @{ Suffix = 'worktree/.git'; Folder = 'worktree'; Parameters = @{} }
        @{ Suffix = 'worktree/.git'; Folder = 'worktree.git'; Parameters = @{ Bare = $true } }
        @{ Suffix = 'basic.git'; Folder = 'basic.git'; Parameters = @{ Mirror = $true } }
    ) {
        (Invoke-GitClone $server.UrlOf($Suffix) @Parameters).Path | Should -Be (Join-Path $sandbox.Ours $Folder)
        Get-ChildItem -Name | Should -Be $Folder
    }

    It 'may be given as <Path>' -ForEach @(
        @{ Path = 'a [1] ü $x'; Expected = 'ours/a [1] ü $x' }
        @{ Path = 'new/parents/clone/'; Expected = 'ours/new/parents/clone' }
        @{ Path = '.'; Expected = 'ours' }
        @{ Path = '../beside'; Expected = 'beside' }
        @{ Path = '-dash'; Expected = 'ours/-dash' }
        @{ Path = 'Sandbox:/on drive'; Expected = 'on drive' }
    ) {
        $null = New-PSDrive Sandbox FileSystem $sandbox.Root
        $result = Invoke-GitClone $url -Path $Path
        $result.Path | Should -Be (Join-Path $sandbox.Root $Expected)
        Test-Path -LiteralPath (Join-Path $result.Path README.md) | Should -BeTrue
    }

    It 'follows a location with wildcard characters' {
        Set-Location -LiteralPath (Split-Path (New-SandboxFile 'ours/[ab]/other'))
        (Invoke-GitClone " $url`t").Path | Should -Be (Join-Path $sandbox.Ours '[ab]' basic)
    }

    It 'is refused and kept when it holds <_>' -ForEach 'clone/mine.txt', 'clone/.hidden', 'clone/.git/HEAD', 'clone' {
        $mine = New-SandboxFile "ours/$_" 'mine'
        $null = Assert-CloneError DestinationNotEmpty { Invoke-GitClone $url clone }
        (Get-ChildItem -Recurse -Force -File).FullName | Should -Be (Convert-Path $mine)
        Get-Content $mine | Should -Be 'mine'
    }

    It 'is refused when it is a finished clone' {
        $null = New-Clone $url
        $null = Assert-CloneError DestinationNotEmpty { Invoke-GitClone $url clone }
        Assert-SameAsGit $url
    }

    It 'is untouched by -WhatIf, like the server' {
        Invoke-GitClone $url new/clone -SeparateGitDir store -WhatIf | Should -BeNullOrEmpty
        $server.ConnectionCount | Should -Be 0
        Assert-NothingLeft
    }
}
