BeforeAll {
    Import-Module "$PSScriptRoot/../Support/TestSupport.psm1"
    . "$PSScriptRoot/Servers.ps1"
}

Describe 'Apache with git-http-backend' -Tag Interop {
    BeforeAll {
        $password = 'pl4nted-Secret'

        function Start-TrustedApache([string[]] $Sample = ('basic.git', 'lib.git')) {
            $apache = Start-Apache $sandbox (Publish-Sample $sandbox $Sample) $password
            Add-UserConfig "http.sslCAInfo=$($apache.AuthorityFile)"
            $apache
        }
    }
    BeforeEach { $sandbox = Enter-Sandbox }
    AfterEach { Exit-Sandbox }

    It 'leaves what git leaves from /<Place> over <Version>' -ForEach @(
        @{ Place = 'git'; Version = 'HTTP/2' }
        @{ Place = 'git'; Version = 'HTTP/1.1' }
        @{ Place = 'files'; Version = 'HTTP/2' }
    ) {
        $apache = Start-TrustedApache
        if ($Version -eq 'HTTP/1.1') {
            Add-UserConfig "http.version=$Version"
        }
        New-Clone "$($apache.Url)/$Place/basic.git"
        Wait-Until { Get-Content $apache.Log }
        Get-Content $apache.Log | Should -BeLike "$Version*"
        Assert-SameAsGit "$($apache.Url)/$Place/basic.git"
    }

    It 'is not trusted without its authority' {
        $apache = Start-Apache $sandbox (Publish-Sample $sandbox) $password
        Assert-CloneError CertificateInvalid { Invoke-GitClone "$($apache.Url)/git/lib.git" }
        (New-Clone "$($apache.Url)/git/lib.git" @{ SkipCertificateCheck = $true }).Status | Should -Be Cloned
    }

    It 'signs in, probes and clones a list' {
        $apache = Start-TrustedApache
        Assert-CloneError AuthenticationFailed { Invoke-GitClone "$($apache.Url)/private/lib.git" }
        Assert-ProbesAndLists "$($apache.Url)/private" @{ Credential = New-Credential ann $password }
    }

    It 'takes a client certificate from the parameter or from config' {
        $apache = Start-TrustedApache
        $url, $certificate = "$($apache.CertificatesUrl)/git/lib.git", $apache.Authority.Issue('ann')
        Assert-CloneError AuthenticationFailed { Invoke-GitClone $url }
        (New-Clone $url @{ Certificate = $certificate } given).Status | Should -Be Cloned
        $file = New-SandboxFile 'ann.pem' ([GitClone.TestKit.TestAuthority]::PemOf($certificate))
        (New-Clone $url @{ Config = "http.sslCert=$file" } pem).Status | Should -Be Cloned
        [IO.File]::WriteAllBytes("$file.p12", $certificate.Export('Pfx', 'phrase'))
        Add-UserConfig "http.sslCert=$file.p12", 'credential.helper=!echo password=phrase; true'
        (New-Clone $url @{} p12).Status | Should -Be Cloned
    }

    It 'resumes from /<_>' -ForEach 'git', 'files' {
        $relay = Start-Relay $sandbox (Start-TrustedApache repo.git).Port
        Assert-Resumes "https://127.0.0.1:$($relay.Port)/$_/repo.git" $relay
    }

    It 'is reached through a tunnel of tinyproxy, with its sign-in' {
        $apache, $proxy = (Start-TrustedApache), (Start-Tinyproxy $sandbox $password)
        $url = "$($apache.Url)/git/lib.git"
        Assert-CloneError AuthenticationFailed { Invoke-GitClone $url -Proxy $proxy.Url }
        $wrong, $right = (New-Credential ann no), (New-Credential ann $password)
        Assert-CloneError AuthenticationFailed { Invoke-GitClone $url -Proxy $proxy.Url -ProxyCredential $wrong }
        Assert-ProbesAndLists "$($apache.Url)/git" @{ Proxy = $proxy.Url; ProxyCredential = $right }
        Get-Content $proxy.Log -Raw | Should -BeLike "*CONNECT 127.0.0.1:$($apache.Port)*"
    }
}

Describe 'tinyproxy' -Tag Interop {
    BeforeEach { $sandbox = Enter-Sandbox }
    AfterEach { Exit-Sandbox }

    It 'carries plain HTTP when http_proxy names it, unless no_proxy names the host' {
        $server, $proxy = (Start-GitServer), (Start-Tinyproxy $sandbox 'secret')
        $env:http_proxy = $proxy.Url.Replace('://', '://ann:secret@')
        New-Clone $server.UrlOf('lib.git') @{} through
        $server.Requests | ForEach-Object { $_.Header('Via') | Should -BeLike '*tinyproxy*' }
        $server.ResetCounters()
        $env:no_proxy = 'localhost,127.0.0.1'
        New-Clone $server.UrlOf('lib.git') @{} direct
        $server.Requests | ForEach-Object { $_.Header('Via') | Should -BeNullOrEmpty }
    }
}
