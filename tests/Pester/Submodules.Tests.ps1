BeforeDiscovery { Import-Module "$PSScriptRoot/Support/TestSupport.psm1" }
BeforeAll {
    Import-Module "$PSScriptRoot/Support/TestSupport.psm1"

    # served/lib.git, and served/repo.git with these sections and a link to the revision at each path.
    function New-Superproject([string] $Sections, [string[]] $Paths = 'lib', [string] $Revision = 'main~1') {
        $library = New-Repository lib.git -From (Get-SamplePath basic.git)
        $changes = @([GitClone.TestKit.Change]::Text('.gitmodules', $Sections))
        $changes += $Paths | ForEach-Object { [GitClone.TestKit.Change]::Gitlink($_, $library.IdOf($Revision)) }
        $null = (New-Repository).Commit('main', $changes).Build()
        Start-GitServer (Split-Path $library.Path)
    }

    function Format-Section([string] $Name = 'lib', [string] $Path = 'lib', [string] $Url = '../lib.git', $More) {
        "[submodule `"$Name`"]`n path = $Path`n url = $Url`n $More`n"
    }
}

Describe 'Submodules' {
    BeforeEach { $sandbox = Enter-Sandbox }
    AfterEach { Exit-Sandbox }

    It 'are as git leaves them with <Title>' -ForEach (@(
            @{ Jobs = 1 }
            @{ Depth = 1; ShallowSubmodules = $true }
            @{ ShallowSubmodules = $true }
            @{ RemoteSubmodules = $true; Origin = 'up' }
            @{ Filter = 'blob:none'; AlsoFilterSubmodules = $true }
            @{ Filter = 'tree:0' }
            @{ SeparateGitDir = 'store' }
            @{ Sparse = $true }
            @{ NoCheckout = $true }
        ) | ConvertTo-OptionCase) {
        $null = Assert-CloneParity (Start-GitServer).UrlOf('super.git') ($Parameters + @{ RecurseSubmodules = $true })
    }

    It 'are chosen by the pathspecs <_>' -ForEach 'libs', '*/lib', ':!outer', ':(glob)*', '. :(exclude)libs/*', 'none' {
        $pathspecs = -split $_
        $url = (Start-GitServer).UrlOf('super.git')
        $flags = $pathspecs -replace '^', '--recurse-submodules='
        $null = Assert-CloneParity $url @{ SubmodulePath = $pathspecs } $flags
    }

    It 'nest in the result' {
        $result = New-Clone (Start-GitServer).UrlOf('super.git') @{ RecurseSubmodules = $true }
        $result.Submodules.Path | Should -Be (Convert-Path clone/libs/lib, clone/outer)
        $inner = $result.Submodules[1].Submodules[0]
        $inner.Commit | Should -Be (Invoke-Git clone/outer/inner rev-parse HEAD)
        $inner.Branch | Should -BeNullOrEmpty
    }

    It 'follow <More> in .gitmodules' -ForEach @(
        @{ More = 'shallow = true' }
        @{ More = 'update = none' }
        @{ More = 'update = rebase' }
        @{ More = 'branch = feature'; Extra = @{ RemoteSubmodules = $true } }
        @{ More = 'branch = .'; Extra = @{ RemoteSubmodules = $true } }
    ) {
        $server = New-Superproject (Format-Section 'a/name' -More $More)
        $null = Assert-CloneParity $server.UrlOf('repo.git') (@{ RecurseSubmodules = $true } + ($_['Extra'] ?? @{}))
    }

    It 'get a commit that no branch leads to, from a server with v0 alone: <_>' -ForEach $false, $true {
        $server = New-Superproject (Format-Section) -Revision refs/pull/1/head
        $server.V0Only = $_
        $result = New-Clone $server.UrlOf('repo.git') @{ RecurseSubmodules = $true; ShallowSubmodules = $true }
        'clone/lib/proposal.txt' | Should -Exist
        $result.Submodules[0].IsShallow | Should -BeTrue
        Invoke-Git clone/lib fsck --no-dangling | Should -BeNullOrEmpty
        Invoke-Git clone status --porcelain | Should -BeNullOrEmpty
    }

    It 'borrow from the submodules of a reference' {
        $url = (Start-GitServer).UrlOf('super.git')
        Invoke-Git $sandbox.Home clone --quiet --recurse-submodules $url reference
        $null = Assert-CloneParity $url @{ RecurseSubmodules = $true; Reference = "$($sandbox.Home)/reference" }
    }

    It 'that fail are listed, and are all that a resume fetches' {
        $sections = (Format-Section) + (Format-Section late late ../late.git)
        $server = New-Superproject $sections lib, late
        $url = $server.UrlOf('repo.git')
        "$(Assert-CloneError CheckoutFailed { Invoke-GitClone $url clone -RecurseSubmodules })" | Should -Match 'late'
        $null = New-Repository late.git -From (Get-SamplePath basic.git)
        $server.ResetCounters()
        (Complete-Clone).Submodules.Count | Should -Be 2
        $server.Requests.Path -notmatch 'late\.git' | Should -BeNullOrEmpty
        Assert-SameAsGit $url '--recurse-submodules'
    }

    It 'are refused for <Title>' -ForEach @(
        @{ Title = 'a name that climbs'; Sections = "[submodule `"../../x`"]`npath = lib`nurl = ../lib.git" }
        @{ Title = 'a name like .git'; Sections = "[submodule `"a/.GIT`"]`npath = lib`nurl = ../lib.git" }
        @{ Title = 'a path that climbs'; Sections = "[submodule `"lib`"]`npath = ../lib`nurl = ../lib.git" }
        @{ Title = 'an option as URL'; Sections = "[submodule `"lib`"]`npath = lib`nurl = -oProxyCommand=x" }
        @{ Title = 'a command'; Sections = "[submodule `"lib`"]`npath = lib`nurl = ../lib.git`nupdate = !touch x" }
        @{ Title = 'nested names'; Sections = "[submodule `"a`"]`npath = lib`n[submodule `"A/hooks`"]`npath = other" }
    ) {
        $url = (New-Superproject $Sections lib, other).UrlOf('repo.git')
        $null = Assert-CloneError UnsafeContent { Invoke-GitClone $url clone -RecurseSubmodules }
        Assert-NothingLeft
    }

    It 'may name a local path only where protocol.file.allow says so' {
        $url = (New-Superproject (Format-Section -Url (Get-SampleUrl basic.git))).UrlOf('repo.git')
        $failure = Assert-CloneError CheckoutFailed { Invoke-GitClone $url clone -RecurseSubmodules }
        "$failure" | Should -Match 'ProtocolNotAllowed'
        Add-UserConfig 'protocol.file.allow=always'
        $null = Complete-Clone
        Assert-SameAsGit $url '--recurse-submodules'
    }

    It 'that contain themselves end at the depth limit' {
        $url = (New-Superproject (Format-Section -Url ../repo.git)).UrlOf('repo.git')
        $null = Assert-CloneError LimitExceeded { Invoke-GitClone $url clone -RecurseSubmodules -RemoteSubmodules }
        Assert-NothingLeft
    }

    It 'on the same host get the password of the URL' {
        $url = (Start-GitServer -Dials @{ Basic = 'ann:canary' }).UrlOf('super.git') -replace '://', '://ann:canary@'
        $null = New-Clone $url @{ RecurseSubmodules = $true }
        'clone/outer/inner/lib.c' | Should -Exist
        Get-ChildItem clone -Recurse -Force -File | Select-String canary | Should -BeNullOrEmpty
    }
}
