using namespace GitClone.TestKit

BeforeDiscovery { Import-Module "$PSScriptRoot/Support/TestSupport.psm1" }
BeforeAll { Import-Module "$PSScriptRoot/Support/TestSupport.psm1" }

Describe 'A local source' {
    BeforeEach { $sandbox = Enter-Sandbox }
    AfterEach { Exit-Sandbox }

    It "gives git's clone of <_>" -ForEach @(
        'basic.git', 'basic', 'basic.git/', 'worktree', 'worktree/.git', 'sha256.git', 'empty.git', 'detached.git'
        'dangling.git', 'shallow.git', 'basic.bundle'
    ) {
        Assert-CloneParity (Get-SamplePath $_)
    }

    It "gives git's clone with <Title>" -ForEach (@(
            @{ Shared = $true }
            @{ Shared = $true; Dissociate = $true }
            @{ NoHardlinks = $true; Mirror = $true }
            @{ Local = $true; Branch = 'v1' }
            @{ SingleBranch = $true }
            @{ Local = $false; SingleBranch = $true }
            @{ Local = $false; Depth = 1 }
            @{ Local = $false; Shared = $true }
        ) | ConvertTo-OptionCase) {
        Assert-CloneParity ([Samples]::Basic) $Parameters
    }

    It 'ignores <Title> with a warning, as git does' -ForEach (@(
            @{ Depth = 1 }
            @{ ShallowExclude = 'v1' }
            @{ Filter = 'blob:none' }
        ) | ConvertTo-OptionCase) {
        $run = Invoke-Captured { Invoke-GitClone ([Samples]::Basic) clone @Parameters }
        $run.Warnings | Should -Not -BeNullOrEmpty
        Assert-SameAsGit ([Samples]::Basic) (ConvertTo-GitFlag $Parameters)
    }

    It "gives git's clone by file:// with <Title>" -ForEach (@(
            @{}
            @{ Depth = 4 }
            @{ Depth = 1; SingleBranch = $false }
            @{ ShallowSince = '2020-01-09T00:00:00Z' }
            @{ ShallowExclude = 'topic/merged' }
            @{ Filter = 'blob:none' }
            @{ Filter = 'tree:1'; Bare = $true }
            @{ Reference = Get-SamplePath stale.git }
        ) | ConvertTo-OptionCase) {
        Assert-CloneParity ([uri]::new([Samples]::Basic, 'Absolute').AbsoluteUri) $Parameters
    }

    It "gives git's clone of <Title>" -ForEach @(
        @{ Title = 'a gitfile'; Make = 'clone -q --separate-git-dir=store origin source' }
        @{ Title = 'a linked worktree'; Make = '-C origin worktree add -q ../source feature' }
        @{ Title = 'a repository with alternates'; Make = 'clone -q --shared origin source' }
        @{ Title = 'a repository with remote-tracking refs'; Make = 'clone -q origin source' }
    ) {
        $served = Split-Path (New-Repository origin -From ([Samples]::Basic)).Build()
        Invoke-Git $served $Make.Split()
        Assert-CloneParity (Join-Path $served source)
    }

    It "gives git's clone of loose objects behind relative alternates" {
        $null = New-Repository base.git -From ([Samples]::Basic)
        $null = New-SandboxFile served/repo.git/objects/info/alternates "../../base.git/objects`n"
        $repository = (New-Repository).Ref('main', (Invoke-Git ([Samples]::Basic) rev-parse main))
        Assert-CloneParity $repository.Commit('main', [Change]::Text('loose.txt', 'loose')).Build()
    }

    It 'is recorded by a path that works from the clone, when given by a relative one' {
        $null = New-Repository 'a b#c.git' -From ([Samples]::Basic)
        (New-Clone '../served/a b#c.git').Branch | Should -Be 'main'
        Invoke-Git clone ls-remote origin HEAD | Should -Match 'HEAD'
    }

    It 'shares its packs by hard link: <Linked> with <Title>' -ForEach @(
        @{ Title = 'no options'; Parameters = @{}; Linked = $true }
        @{ Title = '-NoHardlinks'; Parameters = @{ NoHardlinks = $true }; Linked = $false }
    ) {
        $source = (New-Repository -From ([Samples]::Basic)).Build()
        $null = New-Clone $source $Parameters
        $mark = [datetime]::new(2001, 2, 3)
        [Samples]::PackOf($source).LastWriteTime = $mark
        [Samples]::PackOf("$($sandbox.Ours)/clone/.git").LastWriteTime -eq $mark | Should -Be $Linked
    }

    It 'needs no git program' {
        $source = [uri]::new([Samples]::Basic, 'Absolute').AbsoluteUri
        $env:PATH = $sandbox.Home
        (New-Clone $source @{ Depth = 2 }).IsShallow | Should -BeTrue
    }

    It 'finds a revision that no ref names' {
        $commit = Invoke-Git ([Samples]::Basic) rev-parse 'main~3'
        (New-Clone ([Samples]::Basic) @{ Revision = $commit }).Commit | Should -Be $commit
    }

    It 'is RepositoryNotFound for <_>' -ForEach 'absent', 'worktree/src', 'worktree/README.md' {
        $source = Get-SamplePath $_
        $null = Assert-CloneError RepositoryNotFound { Invoke-GitClone $source clone }
        Assert-NothingLeft
    }

    It 'is rejected on request when it is shallow' {
        $null = Assert-CloneError ShallowSourceRejected { Invoke-GitClone (Get-SamplePath shallow.git) -RejectShallow }
        Assert-NothingLeft
    }

    It 'is CorruptData when an object is missing' {
        $repository = New-Repository
        $commit = $repository.WriteCommit($repository.WriteTree(), '1' * 40)
        $null = New-SandboxFile served/repo.git/refs/heads/main "$commit`n"
        $null = Assert-CloneError CorruptData { Invoke-GitClone $repository.Path clone }
        Assert-NothingLeft
    }
}
