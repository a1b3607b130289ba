BeforeDiscovery { Import-Module "$PSScriptRoot/Support/TestSupport.psm1" }
BeforeAll { Import-Module "$PSScriptRoot/Support/TestSupport.psm1" }

Describe 'The layout of a clone' {
    BeforeEach {
        $sandbox = Enter-Sandbox
        $server = Start-GitServer
        $url = $server.UrlOf('basic.git')
    }
    AfterEach { Exit-Sandbox }

    It "is git's with <Title>" -ForEach (@(
            @{ SeparateGitDir = 'store' }
            @{ SeparateGitDir = 'a store.git'; NoCheckout = $true }
            @{ Template = '' }
            @{ Config = 'a.b=1', 'a.b=2', 'A.Sub.Section.C=3' }
            @{ Config = 'a.b= x;#"y"\ ', "a.c=one`ntwo`t", 'a.d=', 'a.e=f=g', 'a.flag' }
            @{ Config = 'core.symlinks=false' }
            @{ Config = 'core.autocrlf=true' }
            @{ Config = 'core.logAllRefUpdates=false' }
            @{ Config = 'remote.origin.fetch=+refs/pull/*/head:refs/remotes/origin/pr/*' }
            @{ Config = 'remote.origin.fetch=+refs/notes/*:refs/notes/*'; SingleBranch = $true }
            @{ Config = 'remote.up.fetch=refs/pull/1/head:refs/pr'; Origin = 'up' }
            @{ Config = 'clone.defaultRemoteName=late' }
        ) | ConvertTo-OptionCase) {
        Assert-CloneParity $url $Parameters
    }

    It "lets a piped item's #branch override -Branch, but not that of -Url" {
        $address = (Start-GitServer).UrlOf('basic.git') + '#feature'
        $null = Assert-CloneError InvalidArgument { Invoke-GitClone $address -Branch main }
        ($address | Invoke-GitClone -Branch main).Branch | Should -Be feature
    }

    It 'takes -Config as a dictionary' {
        $config = [ordered] @{ 'core.symlinks' = $false; 'a.number' = 5; 'a.list' = 'x', 'y' }
        $flags = 'core.symlinks=false', 'a.number=5', 'a.list=x', 'a.list=y' | ForEach-Object { "--config=$_" }
        Assert-CloneParity $url @{ Config = $config } $flags
    }

    It 'has -Config in effect before the fetch' {
        Assert-CloneParity 'short:basic.git' @{ Config = "url.$($server.Url)/.insteadOf=short:" }
    }

    It "is git's for <Source> when git config says <Setting>" -ForEach @(
        @{ Source = 'basic.git'; Setting = 'clone.defaultRemoteName=up' }
        @{ Source = 'basic.git'; Setting = 'clone.defaultRemoteName=up'; Options = @{ Origin = 'mine' } }
        @{ Source = 'shallow.git'; Setting = 'clone.rejectShallow=yes'; Options = @{ RejectShallow = $false } }
        @{ Source = 'basic.git'; Setting = 'clone.filterSubmodules=true' }
        @{ Source = 'basic.git'; Setting = 'init.defaultBranch=trunk' }
        @{ Source = 'empty.git'; Setting = 'init.defaultBranch=trunk', 'protocol.version=0' }
        @{ Source = 'basic.git'; Setting = 'protocol.version=1' }
        @{ Source = 'basic.git'; Setting = 'branch.autoSetupRebase=always' }
        @{ Source = 'basic.git'; Setting = 'core.logAllRefUpdates=always' }
        @{ Source = 'basic.git'; Setting = 'core.sharedRepository=group' }
        @{ Source = 'basic.git'; Setting = 'remote.origin.fetch=+refs/notes/*:refs/notes/*' }
        @{ Source = 'basic.git'; Setting = 'transfer.fsckObjects=true' }
    ) {
        Add-UserConfig $Setting
        Assert-CloneParity $server.UrlOf($Source) ($_.Options ?? @{})
    }

    It 'follows git config anew for each command, through includes and variables' {
        $shallow = $server.UrlOf('shallow.git')
        $null = New-Clone $shallow -Name first
        Add-UserConfig "include.path=$(New-SandboxFile included "[clone]`nrejectShallow")"
        $null = Assert-CloneError ShallowSourceRejected { Invoke-GitClone $shallow second }
        $env:GIT_CONFIG_COUNT, $env:GIT_CONFIG_KEY_0, $env:GIT_CONFIG_VALUE_0 = 1, 'clone.rejectShallow', 'off'
        Assert-CloneParity $shallow
    }

    It 'names the separate git directory in the result' {
        (New-Clone $url @{ SeparateGitDir = 'store' }).GitDirectory | Should -Be (Join-Path $sandbox.Ours store)
    }

    Context 'with a template' {
        BeforeEach {
            $hook = New-SandboxFile template/hooks/post-checkout "#!/bin/sh`necho `"`$@`" >hook-ran`n" -Executable
            $template = Join-Path $sandbox.Root template
            $null = New-SandboxFile template/config "[from]`n`ttemplate = yes`n"
            $null = New-SandboxFile template/info/attributes "*.md eol=crlf`n"
        }

        It "is git's with <Title>" -ForEach (@(
                @{}
                @{ NoCheckout = $true }
                @{ Bare = $true }
                @{ Branch = 'v1'; SeparateGitDir = 'store' }
            ) | ConvertTo-OptionCase) {
            Assert-CloneParity $url ($Parameters + @{ Template = $template })
        }

        It "is git's when init.templateDir names it" {
            Add-UserConfig "init.templateDir=$template"
            Assert-CloneParity $url
            'clone/hook-ran' | Should -Exist
        }

        It "is git's when GIT_TEMPLATE_DIR overrides init.templateDir" {
            Add-UserConfig "init.templateDir=$($sandbox.Home)"
            $env:GIT_TEMPLATE_DIR = $template
            Assert-CloneParity $url
        }

        It "is git's when core.hooksPath names the hook" {
            Add-UserConfig "core.hooksPath=$(Split-Path $hook)"
            Assert-CloneParity $url
        }

        It "is git's when the template is missing" {
            Assert-CloneParity $url @{ Template = "$template-absent" }
        }

        It 'stays, with one error, when the hook fails' {
            $null = New-SandboxFile template/hooks/post-checkout "#!/bin/sh`nexit 3" -Executable
            (Invoke-Captured { Invoke-GitClone $url clone -Template $template }).Errors.Count | Should -Be 1
            'clone/README.md' | Should -Exist
        }
    }

    Context 'with reftable' {
        It 'has the files of that format when <_> asks' -ForEach '-RefFormat', 'init.defaultRefFormat' {
            Add-UserConfig ($_ -eq '-RefFormat' ? 'init.defaultRefFormat=files' : "$_=reftable")
            $null = New-Clone $url ($_ -eq '-RefFormat' ? @{ RefFormat = 'Reftable' } : @{})
            Invoke-Git . config --file clone/.git/config extensions.refStorage | Should -Be 'reftable'
            Get-Content clone/.git/HEAD | Should -Be 'ref: refs/heads/.invalid'
            $table = Get-Content clone/.git/reftable/tables.list -First 1
            Get-Content "clone/.git/reftable/$table" -AsByteStream -First 4 | Should -Be ([byte[]] [char[]] 'REFT')
            'clone/.git/packed-refs' | Should -Not -Exist
        }

        It "is git's for <Source>" -ForEach @(
            @{ Source = 'basic.git'; Parameters = @{} }
            @{ Source = 'sha256.git'; Parameters = @{ Mirror = $true } }
            @{ Source = 'detached.git'; Parameters = @{ Depth = 1 } }
            @{ Source = 'empty.git'; Parameters = @{} }
        ) {
            Skip-UnlessGit 2.45 'reftable'
            Assert-CloneParity $server.UrlOf($Source) ($Parameters + @{ RefFormat = 'Reftable' })
        }
    }
}
