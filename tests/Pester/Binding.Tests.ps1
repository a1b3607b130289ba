BeforeAll { Import-Module "$PSScriptRoot/Support/TestSupport.psm1" }

Describe 'Binding' {
    BeforeEach {
        $sandbox = Enter-Sandbox
        $server = Start-GitServer
        $url = $server.UrlOf('basic.git')
        $null = New-PSDrive Here FileSystem $sandbox.Ours
        $null = New-PSDrive Samples FileSystem $server.Root
    }
    AfterEach { Exit-Sandbox }

    It 'takes the path <Path> literally, as PowerShell resolves it' -ForEach @(
        @{ Path = 'a [1] ü'; Expected = 'a [1] ü' }
        @{ Path = '.\a\b'; Expected = 'a/b' }
        @{ Path = 'Here:/a[b]'; Expected = 'a[b]' }
        @{ Path = '~name'; Expected = '~name' }
    ) {
        (Invoke-GitClone $url $Path -NoCheckout).Path | Should -Be (Join-Path $sandbox.Ours $Expected)
    }

    It 'takes ~ for the home of the file system provider' {
        $provider = Get-PSProvider FileSystem
        $original, $provider.Home = $provider.Home, $sandbox.Home
        try {
            (Invoke-GitClone $url '~/clone' -NoCheckout).Path | Should -Be (Join-Path $sandbox.Home clone)
        }
        finally {
            $provider.Home = $original
        }
    }

    It 'follows the location of the file system while another provider is current' {
        Set-Location Env:

        (Invoke-GitClone $url -NoCheckout).Path | Should -Be (Join-Path $sandbox.Ours basic)
    }

    It 'resolves drives in sources, references and the git directory' {
        $result = Invoke-GitClone Samples:/basic.git -Reference Samples:/stale.git -SeparateGitDir Here:/store

        $result.GitDirectory | Should -Be (Join-Path $sandbox.Ours store)
        Get-Content store/objects/info/alternates | Should -BeLike '*stale.git*'
    }

    It 'does not take an SSH host for a drive of the same name' {
        (Get-CloneUrlInfo here:team/app.git).Transport | Should -Be 'Ssh'
    }

    It 'writes a dictionary into the config' {
        $config = @{ 'a.on' = $true; 'a.off' = $false; 'a.number' = 1.5; 'a.many' = 'x', 'y=z' }

        $null = Invoke-GitClone $url clone -Config $config, 'a.text=b=c' -ErrorAction Stop

        Invoke-Git clone config --get-regexp '^a\.' | Sort-Object |
            Should -BeExactly 'a.many x', 'a.many y=z', 'a.number 1.5', 'a.off false', 'a.on true', 'a.text b=c'
    }

    It 'takes a DateTime for -ShallowSince' {
        $null = Invoke-GitClone $url clone -ShallowSince ([datetime] '2020-01-03T00:00:00Z') -NoTags

        Assert-SameAsGit $url '--shallow-since=2020-01-03T00:00:00Z', '--no-tags'
    }

    It 'refuses <Name> <Value> with an error of its own' -ForEach @(
        @{ Name = 'Depth'; Value = 0 }
        @{ Name = 'ThrottleLimit'; Value = 0 }
        @{ Name = 'MaximumRetryCount'; Value = -1 }
        @{ Name = 'OperationTimeoutSeconds'; Value = -1 }
        @{ Name = 'Config'; Value = 7 }
        @{ Name = 'Config'; Value = @{ 'a.b' = $null } }
        @{ Name = 'Path'; Value = 'Env:/clone' }
    ) {
        $parameters = @{ $Name = $Value }

        $null = Assert-CloneError InvalidArgument { Invoke-GitClone $url @parameters }

        $server.RequestCount | Should -Be 0
        Assert-NothingLeft
    }
}
