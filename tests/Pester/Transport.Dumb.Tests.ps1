BeforeAll { Import-Module "$PSScriptRoot/Support/TestSupport.psm1" }

Describe 'Dumb HTTP' {
    BeforeAll {
        function Publish-Repository([string] $Name, [string] $From) {
            $repository = New-Repository $Name -From $From
            $null = $repository.Run('update-server-info')
            $repository
        }

        # A repository with no objects of its own.
        function Publish-Borrower([string] $File, [string] $Line) {
            $null = Publish-Repository lender.git (Get-SamplePath basic.git)
            $borrower = Publish-Repository borrower.git (Get-SamplePath basic.git)
            Remove-Item "$($borrower.Path)/objects" -Recurse -Force
            $null = New-SandboxFile "served/borrower.git/objects/info/$File" "$Line`n"
            $server.UrlOf('borrower.git')
        }
    }
    BeforeEach {
        $sandbox = Enter-Sandbox
        $server = Start-GitServer "$($sandbox.Root)/served" @{ DumbOnly = $true }
    }
    AfterEach { Exit-Sandbox }

    It 'leaves what git leaves of <_>' -ForEach 'basic.git', 'sha256.git', 'empty.git', 'detached.git', 'dangling.git' {
        $null = Publish-Repository repo.git (Get-SamplePath $_)
        Assert-CloneParity $server.UrlOf('repo.git')
    }

    It 'walks loose objects, and asks for each file once' {
        $repository = Publish-Repository repo.git (Get-SamplePath basic.git)
        $pack = [GitClone.TestKit.Samples]::PackOf($repository.Path)
        $bytes = [IO.File]::ReadAllBytes($pack.FullName)
        Remove-Item $pack.DirectoryName -Recurse -Force
        $null = [GitClone.TestKit.Git]::Execute($repository.Path, 'unpack-objects', $bytes).EnsureSuccess()
        New-Clone $server.UrlOf('repo.git')
        $server.Requests.Path | Group-Object | Where-Object Count -GT 1 | Should -BeNullOrEmpty
        Assert-SameAsGit $server.UrlOf('repo.git')
    }

    It 'gets a pack through responses that all die early, sending little twice' {
        $repository = Publish-Repository repo.git ([GitClone.TestKit.Samples]::Medium)
        $size = [GitClone.TestKit.Samples]::PackOf($repository.Path).Length
        $server.Cut($size / 10, 1000)
        New-Clone $server.UrlOf('repo.git')
        $server.BytesSent | Should -BeLessThan ($size * 1.15)
    }

    It 'follows <File> to <Line> when redirects are trusted, and not otherwise' -ForEach @(
        @{ File = 'alternates'; Line = '../../lender.git/objects' }
        @{ File = 'http-alternates'; Line = '/lender.git/objects' }
    ) {
        $url = Publish-Borrower $File $Line
        Assert-CloneError ProtocolNotAllowed { Invoke-GitClone $url }
        Add-UserConfig 'http.followRedirects=true'
        Assert-CloneParity $url
    }

    It 'takes no credential to an alternate on another origin' {
        $other = Start-GitServer $server.Root @{ DumbOnly = $true }
        $url, $server.Basic = (Publish-Borrower http-alternates $other.UrlOf('lender.git/objects')), 'ann:secret'
        Add-UserConfig 'http.followRedirects=true'
        New-Clone $url @{ Credential = New-Credential ann secret }
        $other.Requests | ForEach-Object { $_.Header('Authorization') | Should -BeNullOrEmpty }
    }

    It 'is CorruptData when an object is missing or is another' {
        $url = Publish-Borrower alternates ''
        Assert-CloneError CorruptData { Invoke-GitClone $url }
        $lender = "$($server.Root)/lender.git"
        $main, $blob = (Invoke-Git $lender rev-parse main), (Invoke-Git $lender hash-object -w HEAD)
        $place = New-SandboxFile "served/borrower.git/objects/$($main.Insert(2, '/'))"
        Copy-Item "$lender/objects/$($blob.Insert(2, '/'))" $place
        Assert-CloneError CorruptData { Invoke-GitClone $url -SingleBranch -NoTags }
        Assert-NothingLeft
    }

    It 'refuses -Depth' {
        $null = Publish-Repository repo.git (Get-SamplePath lib.git)
        Assert-CloneError UnsupportedByServer { Invoke-GitClone $server.UrlOf('repo.git') -Depth 1 }
    }

    It 'updates a clone' {
        $null = Publish-Repository repo.git (Get-SamplePath stale.git)
        New-Clone $server.UrlOf('repo.git')
        Remove-Item "$($server.Root)/repo.git" -Recurse -Force
        $newer = Publish-Repository repo.git (Get-SamplePath basic.git)
        (New-Clone $server.UrlOf('repo.git') @{ IfExists = 'Update' }).Commit | Should -Be $newer.IdOf('main')
    }
}
