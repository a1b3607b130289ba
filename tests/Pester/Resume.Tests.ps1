BeforeDiscovery { Import-Module "$PSScriptRoot/Support/TestSupport.psm1" }
BeforeAll { Import-Module "$PSScriptRoot/Support/TestSupport.psm1" }

Describe 'A broken transfer' {
    BeforeEach {
        $sandbox = Enter-Sandbox
        $server = Start-GitServer (Get-MediumPath)
        $url = $server.UrlOf('repo.git')
        $size = Get-MediumPackSize
    }
    AfterEach { Exit-Sandbox }

    It 'costs at most 1.15 packs after one cut at <_>' -ForEach 0.01, 0.05, 0.3, 0.6, 0.9, 0.999 {
        $null = New-InterruptedClone $server $_
        $result = Complete-Clone
        $result.Status | Should -Be 'Resumed'
        $result.Transfer.BytesReused | Should -BeGreaterThan 0
        Get-SentRatio $server | Should -BeLessOrEqual 1.15
        Assert-FinishedLikeGit $server
    }

    It 'costs at most 1.3 packs, and leaves few, when every response dies at a tenth' {
        $server.Cut($size / 10, 1000)
        $result = New-Clone $url @{ MaximumRetryCount = 1 }
        $result.Status | Should -Be 'Cloned'
        $result.Transfer.Attempts | Should -BeGreaterThan 5
        Get-SentRatio $server | Should -BeLessOrEqual 1.3
        @(Get-ChildItem clone/.git/objects/pack/*.pack).Count | Should -BeLessOrEqual 3
        Assert-FinishedLikeGit $server
    }

    It 'is finished when every response dies early, with <Title>' -ForEach (@(
            @{ Depth = 1 }
            @{ Depth = 30; SingleBranch = $false }
            @{ Filter = 'blob:none' }
            @{ Filter = 'tree:0'; Sparse = $true; Branch = 'v2' }
            @{ Mirror = $true }
        ) | ConvertTo-OptionCase) {
        $server.Cut($size / 10, 1000)
        $null = New-Clone $url $Parameters
        Assert-FinishedLikeGit $server $Parameters
    }

    It 'is resumed with <Title> remembered' -ForEach (@(
            @{ Bare = $true; Origin = 'up' }
            @{ Depth = 5; Branch = 'release/2' }
            @{ ShallowSince = '2020-01-05T00:00:00Z'; NoTags = $true }
            @{ Filter = 'blob:limit=8k' }
            @{ SeparateGitDir = 'store'; Config = 'core.autocrlf=true', 'a.b=1', 'a.b=2' }
            @{ Sparse = $true; SingleBranch = $true }
        ) | ConvertTo-OptionCase) {
        $null = New-InterruptedClone $server 0.2 $Parameters
        Set-Location $sandbox.Home
        $null = Complete-Clone ../ours/clone
        Assert-FinishedLikeGit $server $Parameters
    }

    It 'is resumed with its revision remembered' {
        $commit = Invoke-Git (Get-MediumPath repo.git) rev-parse 'main~7'
        $null = New-InterruptedClone $server 0.5 @{ Revision = $commit }
        (Complete-Clone).Commit | Should -Be $commit
        Invoke-Git clone for-each-ref | Should -BeNullOrEmpty
        Invoke-Git clone fsck --no-dangling | Should -BeNullOrEmpty
    }

    It 'is finished, when responses die at <At>, by a server <Title>' -ForEach @(
        @{ Title = 'without filters'; At = 0.2; Dials = @{ GitConfig = @('uploadpack.allowFilter=false') } }
        @{ Title = 'without bitmaps'; At = 0.2; Dials = @{ GitConfig = @('pack.useBitmaps=false') } }
        @{ Title = 'that sends chunks'; At = 0.2; Dials = @{ Chunked = $true } }
        @{ Title = 'with v0 alone'; At = 0.95; Dials = @{ V0Only = $true } }
        @{
            Title = 'with v0 and objects by id'; At = 0.2
            Dials = @{ V0Only = $true; GitConfig = @('uploadpack.allowAnySHA1InWant=true') }
        }
        @{ Title = 'that is dumb'; At = 0.2; Dials = @{ DumbOnly = $true } }
    ) {
        $source = Start-GitServer (Get-MediumPath) $Dials
        $source.Cut($size * $At, 1000)
        $null = New-Clone $source.UrlOf('repo.git') @{ RetryIntervalSec = 0 }
        $source.FaultCount | Should -BeGreaterThan 0
        Assert-FinishedLikeGit $source
    }

    It 'costs at most 1.15 packs from a server without filters' {
        $server.GitConfig = [string[]] 'uploadpack.allowFilter=false'
        $null = New-InterruptedClone $server 0.7
        $null = Complete-Clone
        Get-SentRatio $server | Should -BeLessOrEqual 1.15
    }

    It 'is resumed in a SHA-256 repository' {
        $source = Start-GitServer
        $source.Cut(50kb, 1)
        (New-Clone $source.UrlOf('sha256.git')).Transfer.Attempts | Should -Be 2
        Assert-FinishedLikeGit $source -Repository sha256.git
    }

    It 'counts a stall as a break' {
        $server.Stall = $true
        $server.Cut($size / 2, 1)
        (New-Clone $url @{ OperationTimeoutSeconds = 2 }).Transfer.Attempts | Should -BeGreaterThan 1
        Get-SentRatio $server | Should -BeLessOrEqual 1.15
    }

    It 'does not count a slow transfer as a stall' {
        $server.BytesPerSecond = $size / 3
        (New-Clone $url @{ OperationTimeoutSeconds = 2 }).Transfer.Attempts | Should -Be 1
    }

    It 'gives up after the retries that bring nothing, and stays resumable' {
        $server.CutOffsets.Enqueue($size / 2)
        $server.CutOnly = 'want '
        $server.Cut(10, 1000)
        $null = Assert-CloneError CloneInterrupted {
            Invoke-GitClone $url clone -MaximumRetryCount 2 -RetryIntervalSec 0
        }
        $server.FaultCount | Should -BeIn 3, 4
        $server.StopCutting()
        $null = Complete-Clone
        Get-SentRatio $server | Should -BeLessOrEqual 1.15
    }

    It 'is ConnectionFailed, and leaves nothing, before any object has arrived' {
        $server.Cut(10, 1000)
        $null = Assert-CloneError ConnectionFailed { Invoke-GitClone $url clone -MaximumRetryCount 0 }
        $server.RequestCount | Should -Be 1
        Assert-NothingLeft
    }

    It 'ends as a clone of the remote as it is now, after <Title>' -ForEach @(
        @{ Title = 'a push'; Alter = { $args[0].Commit('main', $args[1]).AnnotatedTag('new', 'main') } }
        @{ Title = 'a forced push'; Alter = { $args[0].Ref('main', 'main~120').Commit('main', $args[1]) } }
        @{ Title = 'a new default branch'; Alter = { $args[0].Commit('fresh', $args[1]).Head('fresh') } }
        @{
            Title = 'history was dropped and pruned'
            Alter = {
                $args[0].Run('tag', '-d', 'v2', 'v3'), $args[0].Run('branch', '-D', 'release/2', 'release/3')
                $args[0].Ref('main', 'release/1').Commit('main', $args[1]).Pack($true)
            }
        }
    ) {
        $repository = New-Repository -From (Get-MediumPath repo.git)
        $source = Start-GitServer (Split-Path $repository.Path)
        $null = New-InterruptedClone $source 0.4
        $null = & $Alter $repository ([GitClone.TestKit.Change]::Text('new.txt', 'new'))
        $null = $repository.Build()
        $null = Complete-Clone
        Assert-FinishedLikeGit $source
    }

    Context 'of a file' {
        It 'continues by range for -<_>, at 1.02 packs' -ForEach 'BundleUri', 'Seed' {
            $null = New-InterruptedClone $server 0.6 @{ $_ = $server.UrlOf('repo.bundle') }
            $null = Complete-Clone
            Get-SentRatio $server | Should -BeLessOrEqual 1.02
            ($server.Requests | Where-Object Path -EQ '/repo.bundle')[-1].Header('If-Range') | Should -Not -BeNull
            Assert-FinishedLikeGit $server
        }

        It 'starts over when the server ignores ranges' {
            $server.IgnoreRanges = $true
            $null = New-InterruptedClone $server 0.6 @{ BundleUri = $server.UrlOf('repo.bundle') }
            (Invoke-Captured { Resume-GitClone clone }).Output.Status | Should -Be 'Resumed'
            Assert-FinishedLikeGit $server
        }

        It 'starts over when the file has changed' {
            $bundle = Join-Path $sandbox.Home repo.bundle
            Copy-Item (Get-MediumPath repo.bundle) $bundle
            $files = Start-GitServer $sandbox.Home
            $files.Cut($size / 2, 1)
            $null = Assert-CloneError CloneInterrupted {
                Invoke-GitClone $url clone -BundleUri $files.UrlOf('repo.bundle') -MaximumRetryCount 0
            }
            Invoke-Git (Get-MediumPath repo.git) bundle create --quiet $bundle release/3
            $null = Complete-Clone
            Get-SentRatio $server | Should -BeLessThan 0.3
            Assert-FinishedLikeGit $server
        }
    }
}
