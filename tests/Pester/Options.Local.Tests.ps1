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
        Assert-CloneParity (Get-SamplePath basic.git) $Parameters
    }

    It 'ignores <Title> with a warning, as git does' -ForEach (@(
            @{ Depth = 1 }
            @{ ShallowExclude = 'v1' }
            @{ Filter = 'blob:none' }
        ) | ConvertTo-OptionCase) {
        $run = Invoke-Captured { Invoke-GitClone (Get-SamplePath basic.git) clone @Parameters }
        $run.Warnings | Should -Not -BeNullOrEmpty
        Assert-SameAsGit (Get-SamplePath basic.git) (ConvertTo-GitFlag $Parameters)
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
        Assert-CloneParity (Get-SampleUrl basic.git) $Parameters
    }

    It "gives git's clone of <Title>" -ForEach @(
        @{ Title = 'a gitfile'; Make = 'clone -q --separate-git-dir=store origin source' }
        @{ Title = 'a linked worktree'; Make = '-C origin worktree add -q ../source feature' }
        @{ Title = 'a repository with alternates'; Make = 'clone -q --shared origin source' }
        @{ Title = 'a repository with remote-tracking refs'; Make = 'clone -q origin source' }
    ) {
        $served = Split-Path (New-Repository origin -From (Get-SamplePath basic.git)).Build()
        Invoke-Git $served $Make.Split()
        Assert-CloneParity (Join-Path $served source)
    }

    It "gives git's clone of loose objects behind relative alternates" {
        $null = New-Repository base.git -From (Get-SamplePath basic.git)
        $null = New-SandboxFile served/repo.git/objects/info/alternates "../../base.git/objects`n"
        $repository = (New-Repository).Ref('main', (Invoke-Git (Get-SamplePath basic.git) rev-parse main))
        Assert-CloneParity $repository.Commit('main', [GitClone.TestKit.Change]::Text('loose.txt', 'loose')).Build()
    }

    It 'is recorded by a path that works from the clone, when given by a relative one' {
        $null = New-Repository 'a b#c.git' -From (Get-SamplePath basic.git)
        (New-Clone '../served/a b#c.git').Branch | Should -Be 'main'
        Invoke-Git clone ls-remote origin HEAD | Should -Match 'HEAD'
    }

    It 'shares its packs by hard link: <Linked> with <Title>' -ForEach @(
        @{ Title = 'no options'; Parameters = @{}; Linked = $true }
        @{ Title = '-NoHardlinks'; Parameters = @{ NoHardlinks = $true }; Linked = $false }
    ) {
        $source = (New-Repository -From (Get-SamplePath basic.git)).Build()
        $null = New-Clone $source $Parameters
        $mark = [datetime]::new(2001, 2, 3)
        (Get-PackFile $source).LastWriteTime = $mark
        (Get-PackFile clone/.git).LastWriteTime -eq $mark | Should -Be $Linked
    }

    It 'needs no git program' {
        $source = Get-SampleUrl basic.git
        $env:PATH = $sandbox.Home
        (New-Clone $source @{ Depth = 2 }).IsShallow | Should -BeTrue
    }

    It 'finds a revision that no ref names' {
        $commit = Invoke-Git (Get-SamplePath basic.git) rev-parse 'main~3'
        (New-Clone (Get-SamplePath basic.git) @{ Revision = $commit }).Commit | Should -Be $commit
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
