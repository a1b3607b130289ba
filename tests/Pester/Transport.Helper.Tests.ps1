BeforeAll { Import-Module "$PSScriptRoot/Support/TestSupport.psm1" }

Describe 'A remote helper' {
    BeforeAll {
        # A helper with these capabilities, whose other commands are the arms of a shell 'case'.
        function Install-Helper([string] $Capabilities, [string] $Arms = '') {
            if ($IsWindows) {
                Set-ItResult -Skipped -Because 'its helper is a POSIX shell script'
            }
            $path = New-SandboxFile 'bin/git-remote-test' -Executable @"
#!/bin/sh
source=`${2#test://}
there() { (unset GIT_DIR; git -C "`$source" "`$@"); }
while read command argument rest; do
    case `$command in
    capabilities) printf '$Capabilities\n\n' ;;
    $Arms
    *) exit ;;
    esac
done
"@
            $env:PATH = "$(Split-Path $path):$env:PATH"
        }

        $connects = 'connect) echo; there upload-pack .; exit ;;'
        $fetches = @'
option) echo unsupported ;;
list) there for-each-ref --format='%(objectname) %(refname)'; printf '@refs/heads/main HEAD\n\n' ;;
fetch) { echo $argument; while read command id rest && [ -n "$id" ]; do echo $id; done; } |
    there pack-objects -q --revs --stdout | git index-pack --stdin >/dev/null; echo ;;
'@
        $imports = @'
list) there for-each-ref --format='? %(refname)' refs/heads; printf '@refs/heads/main HEAD\n\n' ;;
import) refs=$argument; while read command ref && [ -n "$ref" ]; do refs="$refs $ref"; done
    echo feature done; there fast-export --refspec "refs/heads/*:$space/*" $refs; echo done ;;
'@
    }
    BeforeEach { $sandbox, $basic = (Enter-Sandbox), (Get-SamplePath basic.git) }
    AfterEach { Exit-Sandbox }

    It 'connects for <_>' -ForEach 'test::', 'test://' {
        Install-Helper connect $connects
        Assert-CloneParity "$_$basic" @{ Depth = 2 }
        (Get-CloneUrlInfo "$_$basic" -Probe).DefaultBranch | Should -Be main
    }

    It 'connects again after a break' {
        $cut = "connect) echo; mkdir '$($sandbox.Root)/once' 2>/dev/null || exec git upload-pack `$source`n" +
        'there upload-pack . | { dd bs=1 count=50000 2>/dev/null; kill $$; } ;;'
        Install-Helper connect $cut
        (Assert-CloneParity "test::$basic").Transfer.Attempts | Should -Be 2
    }

    It 'fetches, also when it will not connect: <_>' -ForEach 'fetch', 'connect\nfetch' {
        Install-Helper $_ "connect) echo fallback ;;`n$fetches"
        Assert-CloneParity "test::$basic"
    }

    It 'is told the address family' {
        $notes = "option) echo `$argument `$rest >>'$($sandbox.Root)/told'; echo ok ;;"
        Install-Helper 'option\nconnect' "$notes`n$connects"
        $null = Invoke-GitClone "test::$basic" -AddressFamily IPv6
        Get-Content "$($sandbox.Root)/told" | Should -Contain 'family ipv6'
    }

    It 'is UnsupportedByServer when it takes no depth' {
        Install-Helper 'option\nfetch' $fetches
        Assert-CloneError UnsupportedByServer { Invoke-GitClone "test::$basic" -Depth 1 }
        Assert-NothingLeft
    }

    It 'imports into <Space>' -ForEach @(
        @{ Space = 'refs/test/heads'; Capabilities = 'import\nrefspec refs/heads/*:refs/test/heads/*' }
        @{ Space = 'refs/heads'; Capabilities = 'import\nbidi-import' }
    ) {
        Install-Helper $Capabilities $imports.Replace('$space', $Space)
        $result = New-Clone "test::$basic"
        $result.Commit | Should -Be (Invoke-Git $basic rev-parse main)
        Invoke-Git clone for-each-ref '--format=%(refname)' refs/heads | Should -Be refs/heads/main
        Invoke-Git clone rev-parse origin/feature | Should -Be (Invoke-Git $basic rev-parse feature)
        (Get-CloneUrlInfo "test::$basic" -Probe).DefaultBranch | Should -Be main
        Invoke-Git clone fetch --quiet
    }

    It 'keeps the refs of its import when the clone is resumed' {
        $space = 'refs/test/heads'
        Install-Helper "import\nrefspec refs/heads/*:$space/*" $imports.Replace('$space', $space)
        $server = Start-GitServer
        $server.Cut(50kb, 1)
        $seed = $server.UrlOf('basic.bundle')
        $null = Assert-CloneError CloneInterrupted {
            Invoke-GitClone "test::$basic" clone -Seed $seed -MaximumRetryCount 0
        }
        (Complete-Clone).Commit | Should -Be (Invoke-Git clone rev-parse "$space/main")
        Invoke-Git clone fsck --no-dangling | Should -BeNullOrEmpty
    }

    It "may be git's own for HTTP, by <Capability>" -ForEach @(
        @{ Capability = 'stateless-connect'; Version = 2 }
        @{ Capability = 'fetch'; Version = 0 }
    ) {
        Install-Helper ''
        $null = New-SandboxFile 'bin/git-remote-test' "#!/bin/sh`nexec git remote-http `"`$@`"" -Executable
        Add-UserConfig "protocol.version=$Version"
        Assert-CloneParity "test::$((Start-GitServer).UrlOf('basic.git'))" @{ Depth = 2 }
    }

    It 'is <Id> when <Title>' -ForEach @(
        @{ Id = 'UnsupportedByServer'; Title = 'it requires the unknown'; Capabilities = 'fetch\n*magic' }
        @{ Id = 'UnsupportedByServer'; Title = 'it only pushes'; Capabilities = 'push' }
        @{ Id = 'RepositoryNotFound'; Title = 'it says so'; Capabilities = 'connect' }
        @{ Id = 'ServerError'; Title = 'its list is nonsense'; Capabilities = 'fetch' }
    ) {
        Install-Helper $Capabilities 'connect) echo "fatal: not found" >&2; exit 1 ;; list) echo nonsense ;;'
        Assert-CloneError $Id { Invoke-GitClone "test::$basic" }
        Assert-NothingLeft
    }

    It 'is <Id> for <Url>' -ForEach @(
        @{ Id = 'InvalidUrl'; Url = 'absent-helper://127.0.0.1/x' }
        @{ Id = 'InvalidUrl'; Url = 'rsync://127.0.0.1/x' }
        @{ Id = 'ProtocolNotAllowed'; Url = 'ext::touch ran' }
    ) {
        Assert-CloneError $Id { Invoke-GitClone $Url clone }
        Assert-NothingLeft
    }
}
