BeforeDiscovery { Import-Module "$PSScriptRoot/Support/TestSupport.psm1" }
BeforeAll { Import-Module "$PSScriptRoot/Support/TestSupport.psm1" }

Describe 'Objects from another repository' {
    BeforeEach {
        $sandbox = Enter-Sandbox
        $server = Start-GitServer
        $url = $server.UrlOf('basic.git')
    }
    AfterEach { Exit-Sandbox }

    It "save the transfer and leave git's clone with <Title>" -ForEach (@(
            @{ Reference = Get-SamplePath stale.git }
            @{ Reference = Get-SamplePath worktree }
            @{ Reference = (Get-SamplePath stale.git), (Get-SamplePath lib.git); Mirror = $true }
            @{ Reference = Get-SamplePath stale.git; Dissociate = $true }
            @{ Reference = Get-SamplePath basic.git; Dissociate = $true; Bare = $true }
            @{ ReferenceIfAble = (Get-SamplePath absent), (Get-SamplePath stale.git) }
            @{ Seed = Get-SamplePath stale.git }
            @{ Seed = Get-SamplePath worktree }
            @{ Seed = Get-SamplePath stale.bundle }
            @{ Seed = Get-SamplePath basic.bundle; SingleBranch = $true }
            @{ Seed = Get-SamplePath basic.git; Depth = 1 }
            @{ Seed = Get-SamplePath shallow.git }
            @{ Seed = (Get-PackFile (Get-SamplePath stale.git)).FullName }
            @{ Seed = (Get-SamplePath lib.git), (Get-SamplePath stale.bundle); Mirror = $true }
        ) | ConvertTo-OptionCase) {
        $null = New-Clone $url $Parameters
        $sent = $server.BytesSent
        Assert-SameAsGit $url (ConvertTo-GitFlag $Parameters)
        $sent | Should -BeLessThan 20kb
    }

    It 'save the transfer over v0 with -<_>' -ForEach 'Reference', 'Seed' {
        $server.V0Only = $true
        $result = New-Clone $url @{ $_ = Get-SamplePath stale.git }
        $server.BytesSent | Should -BeLessThan 20kb
        $result.Commit | Should -Be (Invoke-Git (Get-SamplePath basic.git) rev-parse main)
    }

    It 'come from a seed by URL: <_>' -ForEach 'stale.bundle', 'a pack' {
        $pack = "stale.git/objects/pack/$((Get-PackFile (Get-SamplePath stale.git)).Name)"
        $null = New-Clone $url @{ Seed = (Start-GitServer).UrlOf($_ -eq 'a pack' ? $pack : $_) }
        $server.BytesSent | Should -BeLessThan 20kb
        Assert-SameAsGit $url
    }

    It 'are no longer needed after <Title>' -ForEach @(
        @{ Title = '-Seed'; Parameters = @{ Seed = '../served/repo.git' } }
        @{ Title = '-Dissociate'; Parameters = @{ Reference = '../served/repo.git'; Dissociate = $true } }
    ) {
        $lender = (New-Repository -From (Get-SamplePath stale.git)).Build()
        $null = New-Clone $url $Parameters
        Remove-Item $lender -Recurse -Force
        Assert-SameAsGit $url
    }

    It 'end in one pack with -Dissociate' {
        $null = New-Clone $url @{ Reference = Get-SamplePath stale.git; Dissociate = $true }

        Get-ChildItem clone/.git/objects/pack -Filter *.pack | Should -HaveCount 1
        'clone/.git/objects/info/alternates' | Should -Not -Exist
    }

    It 'are found through the alternates of a reference' {
        Invoke-Git $sandbox.Root clone --quiet --shared (Get-SamplePath stale.git) middle
        Assert-CloneParity $url @{ Reference = Join-Path $sandbox.Root middle }
    }

    It 'leave no trace of a seed that has gone its own way' {
        $seed = New-Repository -From (Get-SamplePath basic.git)
        $null = $seed.Commit('main', [GitClone.TestKit.Change]::Text('mine', 'mine'))
        Assert-CloneParity $url @{ Seed = $seed.AnnotatedTag('private', 'main').Build() }
    }

    It 'are done without, with a warning, for <Title>' -ForEach (@(
            @{ ReferenceIfAble = Get-SamplePath absent }
            @{ ReferenceIfAble = Get-SamplePath shallow.git }
            @{ Seed = Get-SamplePath absent }
            @{ Seed = Get-SamplePath worktree/README.md }
            @{ Seed = Get-SamplePath sha256.git }
        ) | ConvertTo-OptionCase) {
        $run = Invoke-Captured { Invoke-GitClone $url clone @Parameters }
        $run.Errors | Should -BeNullOrEmpty
        $run.Warnings | Should -Not -BeNullOrEmpty
        Assert-SameAsGit $url
    }

    It 'are not trusted from a damaged seed' {
        $seed = (New-Repository -From (Get-SamplePath stale.git)).Build()
        $pack = Get-PackFile $seed
        $bytes = [IO.File]::ReadAllBytes($pack.FullName)
        $bytes[50000] = $bytes[50000] -bxor 1
        $pack.IsReadOnly = $false
        [IO.File]::WriteAllBytes($pack.FullName, $bytes)
        Assert-CloneParity $url @{ Seed = $seed }
    }

    It 'cannot be borrowed from a shallow repository' {
        $reference = Get-SamplePath shallow.git
        $null = Assert-CloneError InvalidArgument { Invoke-GitClone $url clone -Reference $reference }
        Assert-NothingLeft
    }
}
