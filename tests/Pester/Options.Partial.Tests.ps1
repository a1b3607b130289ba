BeforeDiscovery { Import-Module "$PSScriptRoot/Support/TestSupport.psm1" }
BeforeAll { Import-Module "$PSScriptRoot/Support/TestSupport.psm1" }

Describe 'Partial and sparse clones' {
    BeforeEach {
        $sandbox = Enter-Sandbox
        $server = Start-GitServer
        $url = $server.UrlOf('basic.git')
    }
    AfterEach { Exit-Sandbox }

    It "are git's with <Title>" -ForEach (@(
            @{ Filter = 'blob:none' }
            @{ Filter = 'blob:none'; NoCheckout = $true }
            @{ Filter = 'blob:none'; Mirror = $true }
            @{ Filter = 'blob:none'; Depth = 1; Origin = 'up' }
            @{ Filter = 'blob:none'; Branch = 'v1' }
            @{ Filter = 'blob:limit=1k'; Bare = $true }
            @{ Filter = 'blob:limit=0' }
            @{ Filter = 'blob:limit=1M' }
            @{ Filter = 'tree:0' }
            @{ Filter = 'tree:2' }
            @{ Filter = 'object:type=commit'; Bare = $true }
            @{ Filter = 'combine:blob:limit=1k+tree:3' }
            @{ Filter = 'sparse:oid=main:README.md'; NoCheckout = $true }
            @{ Sparse = $true }
            @{ Sparse = $true; NoCheckout = $true }
            @{ Sparse = $true; Filter = 'blob:none'; Depth = 1 }
            @{ Sparse = $true; Filter = 'tree:0' }
            @{ Sparse = $true; SeparateGitDir = 'store' }
        ) | ConvertTo-OptionCase) {
        Assert-CloneParity $url $Parameters
    }

    It "are git's for <_>" -ForEach 'sha256.git', 'empty.git' {
        $server.GitConfig = [string[]] 'uploadpack.allowFilter=true'
        Assert-CloneParity $server.UrlOf($_) @{ Filter = 'blob:none'; Sparse = $true }
    }

    # git 2.39 is no oracle here: it starts one lazy fetch inside another without end.
    It 'work from a shallow source' {
        $server.GitConfig = [string[]] 'uploadpack.allowFilter=true'
        $result = New-Clone $server.UrlOf('shallow.git') @{ Filter = 'blob:none'; Sparse = $true }
        $result.IsShallow, $result.Filter | Should -Be $true, 'blob:none'
        Invoke-Git clone status --porcelain | Should -BeNullOrEmpty
        Invoke-Git clone fsck --no-dangling | Should -BeNullOrEmpty
    }

    It "are git's over v0, from a server that gives objects by id" {
        $server.V0Only = $true
        $server.GitConfig = [string[]] 'uploadpack.allowAnySHA1InWant=true'
        Assert-CloneParity $url @{ Filter = 'blob:none' }
    }

    It 'are whole, with a warning, from a server without filters' {
        $server.GitConfig = [string[]] 'uploadpack.allowFilter=false'
        $run = Invoke-Captured { Invoke-GitClone $url clone -Filter blob:none }
        $run.Warnings | Should -Not -BeNullOrEmpty
        Assert-SameAsGit $url '--filter=blob:none'
    }

    It 'fail once, and leave nothing, when the server forbids that filter' {
        $server.GitConfig = [string[]] 'uploadpackfilter.tree.allow=false'
        (Invoke-Captured { Invoke-GitClone $url clone -Filter tree:0 -RetryIntervalSec 0 }).Errors.Count | Should -Be 1
        Assert-NothingLeft
    }

    It 'let git fetch lazily after <_>' -ForEach 'blob:none', 'tree:0' {
        $env:GIT_NO_LAZY_FETCH = '0'
        $null = New-Clone $url @{ Filter = $_ }
        $server.ResetCounters()
        Invoke-Git clone switch --quiet feature
        Get-Content clone/feature.txt | Should -Be 'two'
        Get-FetchText $server | Should -Not -BeNullOrEmpty
        Invoke-Git clone gc --quiet
        Invoke-Git clone fsck --no-dangling | Should -BeNullOrEmpty
    }

    It 'get what a checkout lacks in batches after <_>' -ForEach 'blob:none', 'tree:0' {
        $medium = Start-GitServer (Get-MediumPath)
        (New-Clone $medium.UrlOf('repo.git') @{ Filter = $_ }).Checkout.FileCount | Should -Be 400
        @(Get-FetchText $medium).Count | Should -BeLessOrEqual 6
    }

    It 'get no blob from outside the cone' {
        $result = New-Clone $url @{ Filter = 'blob:none'; SparsePath = 'src/a' }
        $server.BytesSent | Should -BeLessThan 20kb
        $result.Checkout.FileCount | Should -Be (Get-ChildItem clone -Recurse -File).Count
    }

    It "have git's cone for <Title>" -ForEach (@(
            @{ SparsePath = 'src/a' }
            @{ SparsePath = 'src/a/b', 'docs' }
            @{ SparsePath = 'src', 'src/a/b', 'src' }
            @{ SparsePath = 'src/z/' }
            @{ SparsePath = './tools' }
            @{ SparsePath = 'not yet/there' }
            @{ SparsePath = 'sr' }
        ) | ConvertTo-OptionCase) {
        $null = New-Clone $url $Parameters
        Invoke-Git $sandbox.Theirs clone --quiet --sparse $url clone
        Invoke-Git "$($sandbox.Theirs)/clone" sparse-checkout set $Parameters.SparsePath
        Assert-SameClone
    }

    It 'take a folder with pattern characters literally' {
        $changes = 'a[1]/in.txt', 'a1/out.txt' | ForEach-Object { [GitClone.TestKit.Change]::Text($_, $_) }
        $source = Start-GitServer (Split-Path (New-Repository).Commit('main', $changes).Build())
        $null = New-Clone $source.UrlOf('repo.git') @{ SparsePath = 'a[1]' }
        Invoke-Git clone sparse-checkout reapply
        (Get-ChildItem clone -Recurse -File).Name | Should -Be 'in.txt'
    }

    It 'can be widened by git' {
        $env:GIT_NO_LAZY_FETCH = '0'
        $null = New-Clone $url @{ Filter = 'blob:none'; Sparse = $true }
        Invoke-Git clone sparse-checkout add data
        (Get-Item clone/data/noise.bin).Length | Should -Be 100000
        Invoke-Git clone status --porcelain | Should -BeNullOrEmpty
    }
}
