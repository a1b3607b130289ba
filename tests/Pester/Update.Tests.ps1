BeforeDiscovery { Import-Module "$PSScriptRoot/Support/TestSupport.psm1" }
BeforeAll {
    Import-Module "$PSScriptRoot/Support/TestSupport.psm1"

    function Push-File([string] $Path = 'new.txt', [string] $Branch = 'main', $To = $remote) {
        $To.Commit($Branch, [GitClone.TestKit.Change]::Text($Path, "$(New-Guid)`n")).IdOf($Branch)
    }

    function Update-Clone([hashtable] $Parameters = @{}) {
        New-Clone $url ($Parameters + @{ IfExists = 'Update' })
    }

    function Assert-Blocked([hashtable] $Parameters = @{}) {
        $before = Invoke-Git clone rev-parse HEAD
        $null = Assert-CloneError UpdateBlocked { Invoke-GitClone $url clone -IfExists Update @Parameters }
        Invoke-Git clone rev-parse HEAD | Should -Be $before
    }
}

Describe '-IfExists Update' {
    BeforeEach {
        $sandbox = Enter-Sandbox
        Add-UserConfig 'user.name=Test', 'user.email=test@example.com'
        $remote = New-Repository -From (Get-SamplePath basic.git)
        $server = Start-GitServer (Split-Path $remote.Path)
        $url = $server.UrlOf('repo.git')
    }
    AfterEach { Exit-Sandbox }

    It 'does what git pull does in a clone with <Title>' -ForEach (@(
            @{}
            @{ Depth = 1 }
            @{ Filter = 'blob:none'; Sparse = $true }
            @{ Filter = 'tree:0' }
            @{ NoTags = $true; Origin = 'up' }
            @{ SeparateGitDir = 'store'; Config = 'core.autocrlf=true' }
        ) | ConvertTo-OptionCase) {
        $null = Assert-CloneParity $url $Parameters
        $null = Push-File src/a/new.c
        $null = $remote.AnnotatedTag('v3', 'main').AnnotatedTag('late', 'main~1')
        $tip = Push-File README.md
        $null = Push-File other.txt fresh
        $result = Update-Clone $Parameters
        $result.Status, $result.Commit | Should -Be 'Updated', $tip
        $null = Invoke-Git "$($sandbox.Theirs)/clone" pull --quiet --ff-only
        Assert-SameClone -Ignore 'packed-refs', 'reflogs'
    }

    It 'costs only the ref listing when nothing has changed' {
        $null = New-Clone $url
        $server.ResetCounters()
        (Update-Clone).Status | Should -Be 'UpToDate'
        Get-FetchText $server | Should -BeNullOrEmpty
        Assert-SameAsGit $url
    }

    It 'keeps changes, staged files, untracked files and stashes in a clone that git made' {
        Invoke-Git . clone --quiet $url clone
        Set-Content clone/empty stashed
        $null = Invoke-Git clone stash
        Set-Content clone/README.md, clone/staged, clone/untracked mine
        Invoke-Git clone add staged
        $before = Invoke-Git clone status --porcelain
        (Update-Clone).Commit | Should -Not -Be ($tip = Push-File)
        (Update-Clone).Commit | Should -Be $tip
        Invoke-Git clone status --porcelain | Should -Be $before
        Invoke-Git clone stash list | Should -HaveCount 1
    }

    It 'is blocked by an untracked file in the way, and changes no other' {
        $null = New-Clone $url
        Set-Content clone/new.txt mine
        $null = (Push-File), (Push-File also.txt)
        Assert-Blocked
        Get-Content clone/new.txt | Should -Be mine
        'clone/also.txt' | Should -Not -Exist
    }

    It 'leaves a local commit ahead, and is blocked once the remote moves too, with <Title>' -ForEach (
        @{}, @{ Depth = 1 } | ConvertTo-OptionCase) {
        $null = New-Clone $url $Parameters
        $null = Invoke-Git clone commit --allow-empty -m mine
        (Update-Clone $Parameters).Status | Should -Be 'UpToDate'
        $null = Push-File
        Assert-Blocked $Parameters
    }

    It 'is blocked by a force-push' {
        $null = New-Clone $url
        $null = $remote.Run('update-ref', 'refs/heads/main', 'feature')
        Assert-Blocked
    }

    It 'checks out a clone that was empty' {
        $remote = New-Repository empty.git
        $url = $server.UrlOf((Split-Path $remote.Build() -Leaf))
        $null = New-Clone $url
        $tip = Push-File
        (Update-Clone).Commit | Should -Be $tip
        'clone/new.txt' | Should -Exist
        Invoke-Git clone status --porcelain | Should -BeNullOrEmpty
    }

    It 'updates <Title>' -ForEach @(
        @{ Title = 'SHA-256'; Sample = 'sha256.git'; Parameters = @{} }
        @{ Title = 'reftable'; Sample = 'basic.git'; Parameters = @{ RefFormat = 'Reftable' } }
        @{ Title = 'a clone without checkout'; Sample = 'basic.git'; Parameters = @{ NoCheckout = $true } }
    ) {
        $remote = New-Repository other.git -From (Get-SamplePath $Sample)
        $url = $server.UrlOf('other.git')
        $null = New-Clone $url $Parameters
        $tip = Push-File
        (Update-Clone).Commit | Should -Be $tip
        Test-Path clone/new.txt | Should -Be (-not $Parameters['NoCheckout'])
    }

    It 'forces and prunes a mirror' {
        $null = New-Clone $url @{ Mirror = $true }
        $null = $remote.Run('update-ref', '-d', 'refs/heads/topic/merged'), $remote.Run('tag', '-f', 'v1', 'feature')
        $null = Push-File -Branch topic
        (Update-Clone @{ Mirror = $true }).Status | Should -Be 'Updated'
        Assert-SameAsGit $url '--mirror'
    }

    It 'only moves the branches of a bare clone forward' {
        $null = New-Clone $url @{ Bare = $true }
        $tip = Push-File
        (Update-Clone @{ Bare = $true }).Commit | Should -Be $tip
        $null = $remote.Run('update-ref', 'refs/heads/main', 'feature')
        Assert-Blocked @{ Bare = $true }
    }

    It 'follows a pin, but not away from a local commit' {
        $pin = @{ Revision = 'refs/pull/1/head'; Depth = 1 }
        $null = New-Clone $url $pin
        (Update-Clone $pin).Status | Should -Be 'UpToDate'
        $tip = Push-File -Branch refs/pull/1/head
        $result = Update-Clone $pin
        $result.Commit, $result.IsShallow, $result.Refs.Count | Should -Be $tip, $true, 0
        $null = Invoke-Git clone commit --allow-empty -m mine
        Assert-Blocked @{ Revision = $remote.IdOf('feature') }
    }

    It 'moves submodules, and clones new ones' {
        $library = New-Repository lib.git -From (Get-SamplePath lib.git)
        $link = {
            $sections = $args | ForEach-Object { "[submodule `"$_`"]`npath = $_`nurl = ../lib.git`n" }
            $changes = @($args | ForEach-Object { [GitClone.TestKit.Change]::Gitlink($_, $library.IdOf('main')) })
            $changes += [GitClone.TestKit.Change]::Text('.gitmodules', "$sections")
            $null = $remote.Commit('main', $changes).Build()
        }
        & $link one
        $null = New-Clone $url @{ RecurseSubmodules = $true }
        $null = Push-File -To $library
        & $link one two
        (Update-Clone).Submodules.Status | Should -Be 'Updated', 'Cloned'
        'clone/one/new.txt', 'clone/two/new.txt' | Should -Exist
        Invoke-Git clone status --porcelain | Should -BeNullOrEmpty
        (Update-Clone).Status | Should -Be 'UpToDate'
    }

    It 'keeps what a cut update brought for the next one' {
        $null = New-Clone $url
        1..8 | ForEach-Object { $null = $remote.Commit('main', [GitClone.TestKit.Change]::Noise("n$_", 50000, $_ + 9)) }
        $tip = $remote.IdOf('main')
        $server.Cut(300000, 1)
        $null = Assert-CloneError ConnectionFailed { Invoke-GitClone $url clone -IfExists Update -MaximumRetryCount 0 }
        $result = Update-Clone
        $result.Commit | Should -Be $tip
        $result.Transfer.BytesReceived | Should -BeLessThan 200000
        'clone/.git/gitclone-resume' | Should -Not -Exist
        Invoke-Git clone fsck --no-dangling | Should -BeNullOrEmpty
    }

    It 'like Skip, refuses <Title>: <Mode>' -ForEach @(
        @{ Title = 'another repository'; Mode = 'Skip'; Other = 'other.git'; Parameters = @{} }
        @{ Title = 'no mirror for -Mirror'; Mode = 'Update'; Other = 'repo.git'; Parameters = @{ Mirror = $true } }
    ) {
        $null = New-Clone $url
        $otherUrl = $server.UrlOf($Other)
        $null = Assert-CloneError DestinationNotEmpty { Invoke-GitClone $otherUrl clone -IfExists $Mode @Parameters }
        Assert-SameAsGit $url
    }
}
