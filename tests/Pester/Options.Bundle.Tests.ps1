BeforeDiscovery { Import-Module "$PSScriptRoot/Support/TestSupport.psm1" }
BeforeAll { Import-Module "$PSScriptRoot/Support/TestSupport.psm1" }

Describe 'A bundle as the source' {
    BeforeEach {
        $sandbox = Enter-Sandbox
        $bundle = Join-Path $sandbox.Root source.bundle
    }
    AfterEach { Exit-Sandbox }

    It "gives git's clone with <Title>" -ForEach (@(
            @{ Mirror = $true }
            @{ Branch = 'feature'; SingleBranch = $true }
            @{ Branch = 'v1' }
            @{ NoTags = $true; Origin = 'up' }
        ) | ConvertTo-OptionCase) {
        Assert-CloneParity (Get-SamplePath basic.bundle) $Parameters
    }

    It "gives git's clone of <Source> bundled with <Revisions>" -ForEach @(
        @{ Source = 'basic.git'; Version = 3; Revisions = '--all' }
        @{ Source = 'basic.git'; Version = 2; Revisions = 'feature' }
        @{ Source = 'basic.git'; Version = 2; Revisions = 'HEAD' }
        @{ Source = 'basic.git'; Version = 2; Revisions = 'main v1' }
        @{ Source = 'sha256.git'; Version = 3; Revisions = '--all' }
    ) {
        Invoke-Git (Get-SamplePath $Source) bundle create --quiet "--version=$Version" $bundle $Revisions.Split()
        Assert-CloneParity $bundle
    }

    It 'is found without its extension' {
        Copy-Item (Get-SamplePath basic.bundle) $bundle
        (Invoke-GitClone ../source).Path | Should -Be (Join-Path $sandbox.Ours source)
    }

    It 'needs its prerequisites, which a reference can supply' {
        Invoke-Git (Get-SamplePath basic.git) bundle create --quiet $bundle HEAD 'v1..main'
        (Invoke-Captured { Invoke-GitClone $bundle clone }).Errors.Count | Should -Be 1
        Assert-NothingLeft
        Assert-CloneParity $bundle @{ Reference = Get-SamplePath stale.git }
    }

    It 'is CorruptData when it is truncated' {
        [IO.File]::WriteAllBytes($bundle, [IO.File]::ReadAllBytes((Get-SamplePath basic.bundle))[0..50000])
        $null = Assert-CloneError CorruptData { Invoke-GitClone $bundle clone }
        Assert-NothingLeft
    }
}

Describe 'Bundles and packs beside the server' {
    BeforeAll {
        function New-BundleList([string] $Mode, [string[]] $Names, [switch] $Tokens) {
            $entries = foreach ($name in $Names) {
                "[bundle `"$name`"]`nuri = $name.bundle"
                if ($Tokens) { "creationToken = $(@{ old = 1; new = 2 }[$name])" }
            }
            $heuristic = $Tokens ? 'heuristic = creationToken' : ''
            New-SandboxFile files/list "[bundle]`nversion = 1`nmode = $Mode`n$heuristic`n$($entries -join "`n")`n"
        }
    }
    BeforeEach {
        $sandbox = Enter-Sandbox
        $server = Start-GitServer
        $url = $server.UrlOf('basic.git')
        $files = Start-GitServer (Split-Path (New-SandboxFile files/broken.bundle "# v2 git bundle`nnonsense"))
        Copy-Item (Get-SamplePath stale.bundle) "$($files.Root)/old.bundle"
        Invoke-Git (Get-SamplePath basic.git) bundle create --quiet "$($files.Root)/new.bundle" 'v1..main'
    }
    AfterEach { Exit-Sandbox }

    It 'save the transfer when -BundleUri is <_>' -ForEach 'a URL', 'a path', 'a file URL' {
        $path = Get-SamplePath stale.bundle
        $uri = @{ 'a URL' = $files.UrlOf('old.bundle'); 'a path' = $path; 'a file URL' = "file://$path" }[$_]
        $null = New-Clone $url @{ BundleUri = $uri }
        $server.BytesSent | Should -BeLessThan 20kb
        Invoke-Git clone for-each-ref refs/bundles | Should -Not -BeNullOrEmpty
        Assert-SameAsGit $url
    }

    It 'are done without, with a warning, when -BundleUri is <_>' -ForEach 'absent', 'broken.bundle', 'new.bundle' {
        $uri = $files.UrlOf($_)
        $run = Invoke-Captured { Invoke-GitClone $url clone -BundleUri $uri }
        $run.Errors | Should -BeNullOrEmpty
        $run.Warnings | Should -Not -BeNullOrEmpty
        Assert-SameAsGit $url
    }

    It 'come from a list of <Mode> of <Names>' -ForEach @(
        @{ Mode = 'all'; Names = 'old', 'new' }
        @{ Mode = 'all'; Names = 'new', 'old' }
        @{ Mode = 'all'; Names = 'absent', 'old' }
        @{ Mode = 'any'; Names = 'absent', 'old' }
    ) {
        $null = New-BundleList $Mode $Names
        $null = New-Clone $url @{ BundleUri = $files.UrlOf('list') }
        $server.BytesSent | Should -BeLessThan 20kb
        Assert-SameAsGit $url
    }

    It 'come from one mirror alone in a list of any' {
        Copy-Item "$($files.Root)/old.bundle" "$($files.Root)/twin.bundle"
        $null = New-BundleList any old, twin
        $null = New-Clone $url @{ BundleUri = $files.UrlOf('list') }
        $files.RequestCount | Should -Be 2
    }

    It 'follow creation tokens, and tell git where to go on' {
        $null = New-BundleList all new, old -Tokens
        $null = New-Clone $url @{ BundleUri = $files.UrlOf('list') }
        Invoke-Git clone config fetch.bundleURI | Should -Be $files.UrlOf('list')
        Invoke-Git clone config fetch.bundleCreationToken | Should -Be 2
        Assert-SameAsGit $url -Ignore config
    }

    It 'end when a list names itself' {
        Copy-Item (New-BundleList all loop) "$($files.Root)/loop.bundle"
        Assert-CloneParity $url @{ BundleUri = $files.UrlOf('list') } -Flags @()
    }

    It 'are taken from the advertisement: <_> when transfer.bundleURI is so' -ForEach $true, $false {
        Add-UserConfig "transfer.bundleURI=$_"
        $server.AdvertisedBundles = [string[]] @(
            'bundle.version=1', 'bundle.mode=all', "bundle.old.uri=$($files.UrlOf('old.bundle'))")
        $null = New-Clone $url
        $files.RequestCount -gt 0 | Should -Be $_
        $server.BytesSent -lt 20kb | Should -Be $_
        Assert-SameAsGit $url
    }

    It 'are taken from packfile URIs: <_> when fetch.uriProtocols says so' -ForEach $true, $false {
        if ($_) { Add-UserConfig 'fetch.uriProtocols=http' }
        $repository = (New-Repository).Commit('main', [GitClone.TestKit.Change]::Noise('large.bin', 100kb, 1))
        $blob = $repository.IdOf('main:large.bin')
        $ids = [Text.Encoding]::ASCII.GetBytes("$blob`n")
        $command = 'pack-objects', "$($files.Root)/large"
        $hash = [GitClone.TestKit.Git]::Execute($repository.Path, $command, $ids, $null).Text
        $null = $repository.Config('uploadpack.allowSidebandAll', 'true').
            Config('uploadpack.blobPackfileUri', "$blob $hash $($files.UrlOf("large-$hash.pack"))")
        $source = Start-GitServer (Split-Path $repository.Path)

        $null = New-Clone $source.UrlOf('repo.git')
        $source.BytesSent -lt 20kb | Should -Be $_
        Assert-SameAsGit $source.UrlOf('repo.git')
    }
}
