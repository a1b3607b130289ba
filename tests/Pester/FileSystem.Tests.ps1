# The module under strace, which makes chosen system calls fail as a share or a broken disk does, or logs them.
BeforeAll {
    Import-Module "$PSScriptRoot/Support/TestSupport.psm1"

    # Returns the script's output, with the id and the message of each error.
    function Invoke-Traced([string[]] $Options, [string] $Script) {
        $launcher = @('strace', '-o', "$($sandbox.Root)/trace") + $Options + 'env', 'DOTNET_EnableDiagnostics=0'
        $child = Start-ChildShell -Launcher $launcher @"
            `$ProgressPreference = 'SilentlyContinue'
            & { $Script } 2>&1 3>`$null | ForEach-Object {
                `$_.Status ? "`$(`$_.Status)" : "`$(`$_.FullyQualifiedErrorId -replace ',.*'): `$_"
            }
"@
        $run = Wait-ChildShell $child 300
        $run.Errors | Should -Not -Match '(?m)^(?!strace:).+'
        $run.Output -split '\n'
    }

    function Get-Injection([string[]] $Fault) {
        '-f', '--seccomp-bpf', '-e', "trace=$(($Fault -replace ':.*') -join ',')"
        $Fault | ForEach-Object { "--inject=$_" }
    }
}

Describe 'The file system' {
    BeforeEach {
        $sandbox = Enter-Sandbox
        Skip-UnlessLinux 'it needs strace'
        if (-not $env:GITCLONE_REQUIRE_INTEROP -and -not (Get-Command strace -ErrorAction Ignore)) {
            Set-ItResult -Skipped -Because 'strace is not installed'
        }
        $server = Start-GitServer
        $url = $server.UrlOf('basic.git')
    }
    AfterEach { Exit-Sandbox }

    It 'may refuse chmod and links, as a share does' {
        Add-UserConfig 'core.sharedRepository=group'
        $stale = $server.UrlOf('stale.git')
        $faults = '?chmod,fchmod,fchmodat:error=EPERM', '?symlink,symlinkat:error=EOPNOTSUPP'

        Invoke-Traced (Get-Injection $faults) @"
            Invoke-GitClone $stale clone
            (Get-Content clone/.git/config) -replace 'stale.git', 'basic.git' | Set-Content clone/.git/config
            Invoke-GitClone $url clone -IfExists Update
"@ | Should -Be Cloned, Updated

        'filemode', 'symlinks' | ForEach-Object { Invoke-Git clone config "core.$_" } | Should -Be false, false
        Get-Content clone/link | Should -Be 'README.md'
        Invoke-Git clone status --porcelain | Should -BeNullOrEmpty
    }

    It 'is not taken to lack a feature because its probe fails with <_>' -ForEach @(
        'symlinkat:error=EIO', 'symlinkat:error=ENOSPC', 'fchmodat:error=EIO'
    ) {
        Invoke-Traced (Get-Injection $_) "Invoke-GitClone $url clone" | Should -BeLike 'FileSystemError: *'

        $null = Assert-CloneParity $url
    }

    It 'may keep a file busy for a while, as a mounted Windows share does' {
        $faults = 'renameat,unlinkat:error=EBUSY:when=1+2'

        Invoke-Traced (Get-Injection $faults) "Invoke-GitClone $url clone" | Should -Be Cloned

        Assert-SameAsGit $url
    }

    It 'is asked about each folder of a deep tree only a few times by <Mode>' -ForEach @(
        @{ Mode = 'Update'; IsUntidy = $false }
        @{ Mode = 'Reset'; IsUntidy = $true }
        @{ Mode = 'Reset -Clean'; IsUntidy = $true }
    ) {
        # Each level has a file, and each name starts with 'level', which marks the calls to count.
        function Get-LevelPath([string] $Top) { 1..$depth | ForEach-Object { "$Top/$('level/' * $_)level.txt" } }
        function New-Level([string] $Top, [string] $Text) {
            Get-LevelPath $Top | ForEach-Object { [GitClone.TestKit.Change]::Text($_, $Text) }
        }
        $depth = 150
        $remote = (New-Repository).Commit('main', (New-Level edited old) + (New-Level removed old))
        $deep = (Start-GitServer (Split-Path $remote.Build())).UrlOf('repo.git')
        $null = Invoke-GitClone $deep clone
        $changes = (New-Level edited new) + (New-Level added new) + [GitClone.TestKit.Change]::Delete('removed')
        $null = $remote.Commit('main', $changes).Build()
        if ($IsUntidy) {
            (Get-LevelPath edited) + (Get-LevelPath untracked) |
                ForEach-Object { $null = New-Item "clone/$_" -Value mine -Force }
        }

        $options = '-f', '--seccomp-bpf', '-e', 'trace=%file'
        Invoke-Traced $options "Invoke-GitClone $deep clone -IfExists $Mode" | Should -Be Updated

        # Starting from the top for each folder of just one of the trees would add 75 calls for each level.
        $calls = @(Select-String -LiteralPath "$($sandbox.Root)/trace" -SimpleMatch '"level').Count
        $calls / $depth | Should -BeGreaterThan 5
        $calls / $depth | Should -BeLessThan 80
        Invoke-Git clone status --porcelain --untracked-files=no | Should -BeNullOrEmpty
    }

    It 'never sees a move or a delete that Windows would refuse because of an open or mapped file' {
        # A large pack index is read in pages while it is open. If it were mapped and shrank, the process would end.
        $remote = New-Repository
        $files = 1..10000 | ForEach-Object { [GitClone.TestKit.Change]::Text("many/$_", "$_") }
        $null = $remote.Commit('many', $files).Commit('main', [GitClone.TestKit.Change]::Text('d/a', '1')).Pack()
        $moved = (New-Repository moved.git -From $remote.Path).Commit('main', @(
                [GitClone.TestKit.Change]::Delete('d/a'), [GitClone.TestKit.Change]::Text('e/b', '2')))
        $own = Start-GitServer (Split-Path $moved.Build())
        $cut = Start-GitServer $own.Root
        $cut.Cut(0.9 * (Get-PackFile $remote.Path).Length, 1)
        $first, $second = $own.UrlOf('repo.git'), $own.UrlOf('moved.git')

        $said = Invoke-Traced ([GitClone.TestKit.OpenFileAudit]::StraceOptions) @"
            Invoke-GitClone $($cut.UrlOf('repo.git')) resumed -MaximumRetryCount 0
            Resume-GitClone resumed
            Invoke-GitClone $first seeded -Seed resumed
            Invoke-GitClone $first dissociated -Reference resumed -Dissociate
            Invoke-GitClone $first refused -Seed resumed -Revision ('1' * 40)
            Invoke-GitClone $($server.UrlOf('super.git')) super -RecurseSubmodules
            foreach (`$mode in 'Update', 'Reset') {
                Invoke-GitClone $first `$mode -Config gc.autoPackLimit=1, fetch.unpackLimit=1
                (Get-Content `$mode/.git/config) -replace 'repo.git', 'moved.git' | Set-Content `$mode/.git/config
                Invoke-GitClone $second `$mode -IfExists `$mode
            }
            `$held = [IO.File]::OpenRead("`$PWD/super/README.md")
            [IO.Directory]::Move("`$PWD/super", "`$PWD/control")
"@

        $said -replace ':.*' | Should -Be @(
            'CloneInterrupted', 'Resumed', 'Cloned', 'Cloned', 'RefNotFound', 'Cloned'
            'Cloned', 'Updated', 'Cloned', 'Updated')
        $audit = [GitClone.TestKit.OpenFileAudit]::new("$($sandbox.Root)/trace", $sandbox.Ours)
        $audit.MappingCount | Should -Be 0
        $audit.ChangeCount | Should -BeGreaterThan 50

        # The script's own last move proves that the audit sees such a thing. The lock of the state folder is the one
        # file that the engine deletes while it is open, and on Windows it closes that first.
        $audit.Violations -notlike '*/gitclone-resume/lock is open during unlinkat *' |
            Should -Be 'super/README.md is open during rename of super'
    }
}
