BeforeAll {
    Import-Module "$PSScriptRoot/../Support/TestSupport.psm1"
    . "$PSScriptRoot/Servers.ps1"
}

Describe 'A git daemon whose every connection dies at a tenth' -Tag Interop {
    BeforeEach { $sandbox = Enter-Sandbox }
    AfterEach { Exit-Sandbox }

    It 'is cloned in protocol version <Version> for at most <Packs> packs' -ForEach @(
        @{ Version = 0; Packs = 2 }
        @{ Version = 2; Packs = 1.1 }
    ) {
        $relay = Start-Relay $sandbox (Start-GitDaemon $sandbox ([GitClone.TestKit.Samples]::MediumRoot))
        $relay.CutAfter = (Get-MediumPackSize) / 10
        Add-UserConfig "protocol.version=$Version"
        $result = New-Clone "git://127.0.0.1:$($relay.Port)/repo.git"
        $result.Transfer.BytesReceived / (Get-MediumPackSize) | Should -BeLessOrEqual $Packs
        Invoke-Git clone fsck --no-progress --no-dangling | Should -BeNullOrEmpty
    }
}
