BeforeDiscovery { Import-Module "$PSScriptRoot/Support/TestSupport.psm1" }
BeforeAll { Import-Module "$PSScriptRoot/Support/TestSupport.psm1" }

# GITCLONE_OPTION_DRAWS sets how many combinations are drawn. A draw depends on its number alone.
Describe 'Options drawn at random' {
    BeforeAll {
        $stale = Get-SamplePath stale.git
        $tags = 'v1', 'light', 'nested'
        $alternatives = @(
            , @(@{ Bare = $true }, @{ Mirror = $true }, @{ NoCheckout = $true }, @{ Sparse = $true })
            , @($tags + 'feature', 'topic/merged', 'orphan' | ForEach-Object { @{ Branch = $_ } })
            , @(@{ Depth = 1 }, @{ Depth = 3 }, @{ ShallowSince = '2020-01-02T00:00Z' }, @{ ShallowExclude = 'light' })
            , @(@{ SingleBranch = $true }, @{ SingleBranch = $false })
            , @(@{ NoTags = $true })
            , @(@{ Origin = 'up' })
            , @('blob:none', 'blob:limit=1k', 'tree:0' | ForEach-Object { @{ Filter = $_ } })
            , @(@{ Reference = $stale }, @{ Reference = $stale; Dissociate = $true }, @{ Seed = $stale })
            , @(@{ SeparateGitDir = 'store' }, @{ Template = '' }, @{ RejectShallow = $true })
            , @(@{ Config = 'core.autocrlf=true' }, @{ Config = 'remote.origin.fetch=+refs/pull/*:refs/pull/*' })
        )
    }
    BeforeEach { $sandbox = Enter-Sandbox }
    AfterEach { Exit-Sandbox }

    It "leave git's clone, or fail where git does: draw <_>" -ForEach (Get-SeedRange GITCLONE_OPTION_DRAWS 20) {
        $random = [random]::new($_ * 7919)
        $parameters = Get-RandomOption $random $alternatives 0.35
        if ($parameters.Branch -in $tags -and -not [GitClone.TestKit.Git]::IsAtLeast(2, 49)) {
            # Older versions of git do not find a tag that -NoTags hides.
            $parameters.Remove('NoTags')
        }
        if ($parameters.Filter) {
            # git damages a partial clone that it dissociates, and a seed supplies blobs that git's clone lacks.
            'Dissociate', 'Seed' | ForEach-Object { $parameters.Remove($_) }
        }
        if ($parameters.Mirror) {
            # git refuses a refspec that fetches what the mirror's own does.
            $parameters.Remove('Config')
        }
        $name = ('basic.git', 'basic.git', 'basic.git', 'detached.git', 'dangling.git')[$random.Next(5)]
        $transport = ('v2', 'v2', 'v0', 'path', 'file')[$random.Next(5)]
        $dials = @{ V0Only = $transport -eq 'v0'; GitConfig = @('uploadpack.allowAnySHA1InWant=true') }
        $url = switch ($transport) {
            'path' { Get-SamplePath $name }
            'file' { Get-SampleUrl $name }
            default { (Start-GitServer -Dials $dials).UrlOf($name) }
        }

        $oracle = Invoke-OracleClone $url (ConvertTo-GitFlag $parameters)
        $run = Invoke-Captured { Invoke-GitClone $url clone @parameters -RetryIntervalSec 0 }

        $draw = "$name by $transport with $(($parameters | ConvertTo-OptionCase).Title)"
        $run.Errors.Count | Should -Be ($oracle.ExitCode ? 1 : 0) -Because "of $draw`: $($oracle.Errors)$($run.Errors)"
        if (-not $oracle.ExitCode) {
            Get-CloneDifference | Should -BeNullOrEmpty -Because "of $draw"
        }
    }
}
