BeforeAll {
    Import-Module "$PSScriptRoot/Support/TestSupport.psm1"

    function Push-File($Remote, [string] $Path = 'new.txt') {
        $Remote.Commit('main', [GitClone.TestKit.Change]::Text($Path, "$(New-Guid)`n")).IdOf('main')
    }
}

Describe 'Update-GitClone' {
    BeforeEach {
        $sandbox = Enter-Sandbox
        $app, $lib = 'app.git', 'lib.git' | ForEach-Object { New-Repository $_ -From (Get-SamplePath lib.git) }
        $server = Start-GitServer (Split-Path $app.Path)
        $before = (New-Clone $server.UrlOf('app.git') -Name src/app).Commit
    }
    AfterEach { Exit-Sandbox }

    It 'updates each clone from its own remote, and warns of a folder that is none, for <Form>' -ForEach @(
        @{ Form = 'piped folders'; Command = { Get-ChildItem src | Update-GitClone } }
        @{ Form = 'a wildcard'; Command = { Update-GitClone src/* } }
    ) {
        Invoke-Git src clone --quiet --origin=up $server.UrlOf('lib.git') 'lib [1]'
        $null = New-Item -ItemType Directory src/notes
        $tips = (Push-File $app), (Push-File $lib)

        $run = Invoke-Captured $Command

        $run.Errors | Should -BeNullOrEmpty
        $run.Warnings | Should -BeLike '*notes*'
        ($run.Output | Sort-Object Path).Commit | Should -Be $tips
        'src/app', 'src/lib [1]' | ForEach-Object { Invoke-Git $_ status --porcelain } | Should -BeNullOrEmpty
    }

    It 'tells what changed, also after <Form>' -ForEach @(
        @{ Form = 'JSON'; Command = { Update-GitClone src/app | ConvertTo-Json -Depth 5 | ConvertFrom-Json } }
        @{ Form = 'CLIXML'; Command = { Update-GitClone src/app | Export-Clixml r.xml; Import-Clixml r.xml } }
        @{
            Form    = 'a job'
            Command = {
                Start-Job { Import-Module $args[0]; Update-GitClone $args[1] } -ArgumentList @(
                    Join-Path (Get-Module GitClone).ModuleBase GitClone.psd1
                    Convert-Path src/app
                ) | Receive-Job -Wait -AutoRemoveJob
            }
        }
    ) {
        $tip = Push-File $app

        $result = & $Command

        $result.Status, $result.PreviousCommit, $result.Commit | Should -Be 'Updated', $before, $tip
        $result.KeptRefs.Count | Should -Be 0
        $result.Changes | Where-Object Name -EQ refs/remotes/origin/main |
            ForEach-Object { $_.Kind, $_.OldId, $_.NewId } | Should -Be 'FastForwarded', $before, $tip
    }

    It 'is blocked by a local change, which -Reset saves, and -Clean deletes what is untracked' {
        Set-Content src/app/lib.c, src/app/stray mine
        $tip = Push-File $app lib.c

        $failure = Assert-CloneError UpdateBlocked { Update-GitClone src/app }
        $run = Invoke-Captured { $failure | Update-GitClone -Reset }
        'src/app/stray' | Should -Exist
        $null = Update-GitClone src/app -Reset -Clean -ErrorAction Stop

        $run.Output.Commit | Should -Be $tip
        $run.Output.KeptRefs | Should -BeLike 'refs/kept/*/stash'
        Invoke-Git src/app show "$($run.Output.KeptRefs):lib.c" | Should -Be 'mine'
        Invoke-Git src/app status --porcelain | Should -BeNullOrEmpty
    }

    It 'keeps what a mirror loses with -KeepReplacedRefs' {
        $null = New-Clone $server.UrlOf('app.git') @{ Mirror = $true } -Name mirror
        $null = $app.Run('update-ref', 'refs/heads/main', 'main~1')

        $result = Update-GitClone mirror -KeepReplacedRefs -ErrorAction Stop

        $result.Changes.Kind | Should -Be 'Forced'
        Invoke-Git mirror rev-parse $result.KeptRefs | Should -Be $before
    }

    It 'names the folder, and advises its own parameter' {
        Set-Content src/app/lib.c mine
        $null = Push-File $app lib.c

        $own = "$(Assert-CloneError UpdateBlocked { Update-GitClone src/app })"
        $url = $server.UrlOf('app.git')
        $other = "$(Assert-CloneError UpdateBlocked { Invoke-GitClone $url src/app -IfExists Update })"

        $own | Should -BeLike "$(Convert-Path src/app) (*. -Reset follows*"
        $own | Should -Not -BeLike '*-IfExists*'
        $other | Should -BeLike '*. -IfExists Reset follows*'
    }

    It 'keeps -KeepReplacedRefs when an error goes through <Cmdlets>' -ForEach @(
        @{ Cmdlets = 'Update', 'Update' }
        @{ Cmdlets = 'Invoke', 'Update' }
        @{ Cmdlets = 'Update', 'Invoke' }
        @{ Cmdlets = 'Invoke', 'Update', 'Update' }
        @{ Cmdlets = 'Update', 'Update', 'Invoke' }
    ) {
        $url = $server.UrlOf('app.git')
        $null = New-Clone $url @{ Mirror = $true } -Name mirror
        $null = $app.Run('update-ref', 'refs/heads/main', 'main~1')
        $server.Basic = 'ann:secret'
        $failure = Assert-CloneError AuthenticationFailed {
            $Cmdlets[0] -eq 'Update' ? (Update-GitClone mirror -KeepReplacedRefs) :
            (Invoke-GitClone $url mirror -Mirror -IfExists Update -KeepReplacedRefs)
        }
        if ($Cmdlets.Count -gt 2) {
            $failure = Assert-CloneError AuthenticationFailed { $failure | Update-GitClone }
        }

        $result = $failure | & "$($Cmdlets[-1])-GitClone" -Credential (New-Credential ann secret) -ErrorAction Stop

        Invoke-Git mirror rev-parse $result.KeptRefs | Should -Be $before
    }

    It 'lets -Clean spare a folder that <Form> names' -ForEach @(
        @{ Form = 'a later piped folder'; Command = { 'src/app', 'src/app/deps/lib' | Update-GitClone -Reset -Clean } }
        @{ Form = 'an earlier path'; Command = { Update-GitClone src/app/deps/lib, src/app -Reset -Clean } }
        @{
            Form    = 'a later row that fails'
            Command = {
                @{ Url = $server.UrlOf('app.git'); Path = 'app' },
                @{ Url = $server.UrlOf('lib.git'); Path = 'app/deps/lib'; Depth = 'deep' } |
                    Invoke-GitClone -DestinationRoot src -IfExists Reset -Clean
            }
        }
    ) {
        $null = New-Clone $server.UrlOf('lib.git') -Name src/app/deps/lib
        Invoke-Git src/app/deps/lib branch mine
        Set-Content src/app/deps/stray, src/app/stray litter

        $run = Invoke-Captured $Command

        $run.Output.Path | Should -Contain (Convert-Path src/app)
        Invoke-Git src/app/deps/lib branch --list mine | Should -BeLike '*mine'
        Test-Path src/app/deps/stray, src/app/stray | Should -Be $false, $false
    }

    It 'lets -Clean spare a listed folder that is skipped' {
        $null = New-Item -Force src/app/data/mine

        $null = Invoke-Captured { 'src/app', 'src/app/data' | Update-GitClone -Reset -Clean }

        'src/app/data/mine' | Should -Exist
    }

    It 'lets -Clean spare the folder of a row with <Fault>' -ForEach @(
        @{ Fault = 'no URL'; Row = @{ Url = ''; Path = 'src/app/deps/lib' } }
        @{ Fault = 'a bad cell and a root'; Row = @{ DestinationRoot = 'src/app/deps'; Depth = 'deep' } }
        @{ Fault = 'a bad cell and an alias'; Row = @{ Directory = 'src/app/deps/lib'; Clean = 'maybe' } }
        @{ Fault = 'a bad cell and a computed path'; Row = @{ Where = 'src/app/deps/lib'; Depth = 'deep' } }
        @{ Fault = "a spreadsheet's error"; Row = @{ Where = 'src/app/deps/lib'; Branch = '#N/A' } }
    ) {
        $null = New-Item -Force src/app/deps/lib/mine, src/app/deps/stray
        $inner = $Row.ContainsKey('Url') ? $Row : $Row + @{ Url = $server.UrlOf('lib.git') }

        $null = Invoke-Captured {
            @{ Url = $server.UrlOf('app.git'); Where = 'src/app' }, $inner |
                Invoke-GitClone -Path { $_['Where'] } -IfExists Reset -Clean
        }

        Test-Path src/app/deps/lib/mine, src/app/deps/stray | Should -Be $true, $false
    }

    It 'lets -Clean spare the folders of the first list when <First> fails and <Retry> tries again' -ForEach @(
        @{ First = 'Update'; Retry = 'Update' }
        @{ First = 'Update'; Retry = 'Invoke' }
        @{ First = 'Invoke'; Retry = 'Update' }
        @{ First = 'Invoke'; Retry = 'Invoke' }
    ) {
        $url = (Start-GitServer).UrlOf('lib.git')
        $null = New-Clone $url -Name src/app/deps/lib
        Set-Content src/app/deps/stray litter
        $server.Basic = 'ann:secret'
        $rows = @{ Url = $server.UrlOf('app.git'); Path = 'src/app' }, @{ Url = $url; Path = 'src/app/deps/lib' }
        $reset = @{ Update = @{ Reset = $true }; Invoke = @{ IfExists = 'Reset' } }
        $firstReset, $retryReset = $reset[$First, $Retry]

        $run = Invoke-Captured { $rows | & "$First-GitClone" @firstReset }
        $null = $run.Errors |
            & "$Retry-GitClone" @retryReset -Clean -Credential (New-Credential ann secret) -ErrorAction Stop

        Test-Path src/app/deps/lib/.git, src/app/deps/stray | Should -Be $true, $false
    }

    It 'lets -Clean spare what a script block of -CleanExclude gave, also when <_> tries again' -ForEach @(
        'Invoke', 'Update'
    ) {
        $cmdlet = "$_-GitClone"
        $reset = $_ -eq 'Update' ? @{ Reset = $true } : @{ IfExists = 'Reset' }
        $row = @{ Url = $server.UrlOf('app.git'); Path = 'src/app'; Keep = 'a, b' }
        $null = New-Item src/app/a, src/app/b, src/app/c
        $null = $row | Invoke-GitClone -IfExists Reset -CleanExclude { $_.Keep } -ErrorAction Stop
        $null = New-Item src/app/d
        $server.Basic = 'ann:secret'
        $failure = Assert-CloneError AuthenticationFailed {
            $row | Invoke-GitClone -IfExists Reset -CleanExclude { $_.Keep }
        }

        $run = Invoke-Captured { $failure | & $cmdlet @reset -Clean -Credential (New-Credential ann secret) }

        $run.Warnings | Should -BeNullOrEmpty
        Invoke-Git src/app ls-files --others | Should -Be 'a', 'b'
    }

    It 'lets -Clean spare a path of -CleanExclude that starts at the current location' {
        $null = New-Item -Force src/app/cache/mine, src/app/stray

        $null = Update-GitClone src/app -Reset -CleanExclude .\src\app\cache\ -ErrorAction Stop

        Invoke-Git src/app ls-files --others | Should -Be 'cache/mine'
    }

    It 'keeps -FetchOnly in an error, which Invoke-GitClone refuses' {
        $tip = Push-File $app
        $server.Basic = 'ann:secret'
        $credential = New-Credential ann secret
        $failure = Assert-CloneError AuthenticationFailed { Update-GitClone src/app -FetchOnly }

        $refusal = Assert-CloneError InvalidArgument { $failure | Invoke-GitClone -Credential $credential }
        $null = $refusal | Update-GitClone -Credential $credential -ErrorAction Stop

        Invoke-Git src/app rev-parse HEAD origin/main | Should -Be $before, $tip
    }

    It 'clones submodules only with -RecurseSubmodules' {
        $null = New-Clone (Start-GitServer).UrlOf('outer.git')

        $null = Update-GitClone clone -ErrorAction Stop
        'clone/inner/lib.c' | Should -Not -Exist
        $null = Update-GitClone clone -RecurseSubmodules -ErrorAction Stop
        'clone/inner/lib.c' | Should -Exist
    }

    It 'signs in with -Credential' {
        $server.Basic = 'ann:secret'

        $null = Assert-CloneError AuthenticationFailed { Update-GitClone src/app }
        (Update-GitClone src/app -Credential (New-Credential ann secret)).Status | Should -Be 'UpToDate'
    }

    It 'fails for <_>, which names no clone' -ForEach 'absent', 'src', 'src/x*' {
        $path = $_

        $null = Assert-CloneError UpdateBlocked { Update-GitClone $path }
    }

    It 'refuses -Clean without -Reset once' {
        Assert-CloneError InvalidArgument { 'src/app', 'src' | Update-GitClone -Clean } | Should -Match '-Reset'
    }

    It 'never takes the path of an object, or -LiteralPath, for a wildcard' {
        $null = Assert-CloneError UpdateBlocked { @{ Path = 'src/ap[p]' } | Update-GitClone -Reset }
        $null = Assert-CloneError UpdateBlocked { Update-GitClone -LiteralPath 'src/a*' -Reset }
    }
}

Describe 'Resume-GitClone' {
    BeforeEach {
        $sandbox = Enter-Sandbox
        $server = Start-GitServer
        $null = New-Clone $server.UrlOf('lib.git') -Name finished
        $server.Cut(50kb, 1)
        $null = Assert-CloneError CloneInterrupted {
            Invoke-GitClone $server.UrlOf('basic.git') 'cut[1]' -MaximumRetryCount 0
        }
    }
    AfterEach { Exit-Sandbox }

    It 'skips a finished clone among <Form>' -ForEach @(
        @{ Form = 'piped folders'; Command = { Get-ChildItem | Resume-GitClone } }
        @{ Form = 'the matches of a wildcard'; Command = { Resume-GitClone * } }
        @{ Form = 'literal paths'; Command = { Resume-GitClone 'cut[1]', finished } }
    ) {
        $run = Invoke-Captured $Command

        $run.Errors | Should -BeNullOrEmpty
        ($run.Output | Sort-Object Path).Status | Should -Be 'Resumed', 'Skipped'
    }
}
