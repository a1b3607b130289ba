BeforeAll {
    Import-Module "$PSScriptRoot/../Support/TestSupport.psm1"
    . "$PSScriptRoot/Servers.ps1"
}

Describe 'git daemon' -Tag Interop {
    BeforeEach { $sandbox = Enter-Sandbox }
    AfterEach { Exit-Sandbox }

    It 'leaves what git leaves in protocol version <_>' -ForEach 0, 1, 2 {
        $port = Start-GitDaemon $sandbox ([GitClone.TestKit.Samples]::Root)
        Add-UserConfig "protocol.version=$_"
        Assert-CloneParity "git://127.0.0.1:$port/basic.git" @{ Depth = 2 }
    }

    It 'probes and clones a list' {
        Assert-ProbesAndLists "git://127.0.0.1:$(Start-GitDaemon $sandbox ([GitClone.TestKit.Samples]::Root))"
    }

    It 'resumes' {
        $relay = Start-Relay $sandbox (Start-GitDaemon $sandbox ([GitClone.TestKit.Samples]::MediumRoot))
        Assert-Resumes "git://127.0.0.1:$($relay.Port)/repo.git" $relay
    }
}
