BeforeDiscovery { Import-Module "$PSScriptRoot/Support/TestSupport.psm1" }
BeforeAll { Import-Module "$PSScriptRoot/Support/TestSupport.psm1" }

Describe 'An interrupted clone' {
    BeforeEach {
        $sandbox = Enter-Sandbox
        $server = Start-GitServer (Get-MediumPath)
        $url = $server.UrlOf('repo.git')
        $state = Join-Path $sandbox.Ours clone .git gitclone-resume
    }
    AfterEach { Exit-Sandbox }

    It 'names the way on, and does not look finished to git' {
        "$(New-InterruptedClone $server)" | Should -Match 'Resume-GitClone'
        (Get-GitReply clone 'rev-parse', '--verify', 'HEAD').ExitCode | Should -Not -Be 0
        (Get-GitReply clone 'for-each-ref').Lines | Should -BeNullOrEmpty
    }

    It 'is resumed by <Title>' -ForEach @(
        @{ Title = 'its git directory'; Resume = { Resume-GitClone clone/.git } }
        @{ Title = 'a folder object'; Resume = { Get-Item clone | Resume-GitClone } }
        @{ Title = 'the target of its error'; Resume = { $failure.TargetObject | Resume-GitClone } }
        @{ Title = 'the same command'; Resume = { Invoke-GitClone $url clone } }
        @{ Title = 'other connection parameters'; Resume = { Invoke-GitClone $url ./clone/ -MaximumRetryCount 9 } }
    ) {
        $failure = New-InterruptedClone $server
        $result = & $Resume
        $result.Status, $result.Path | Should -Be 'Resumed', (Join-Path $sandbox.Ours clone)
        Get-SentRatio $server | Should -BeLessOrEqual 1.15
        $state | Should -Not -Exist
    }

    It 'is resumed by its separate git directory' {
        $null = New-InterruptedClone $server 0.5 @{ SeparateGitDir = 'store' }
        $null = Complete-Clone store
        Assert-FinishedLikeGit $server @{ SeparateGitDir = 'store' }
    }

    It 'is resumed where it has been moved to' {
        $null = New-InterruptedClone $server -Name before
        Rename-Item before clone
        $null = Complete-Clone
        Get-ChildItem -Name | Should -Be 'clone'
        Assert-FinishedLikeGit $server
    }

    It 'is resumed with others from the pipeline, past one that cannot be' {
        'a', 'b' | ForEach-Object { $null = New-InterruptedClone $server -Name $_ }
        $run = Invoke-Captured { 'a', 'absent', 'b' | Resume-GitClone -ThrottleLimit 2 }
        $run.Output.Status | Should -Be 'Resumed', 'Resumed'
        $run.Errors.FullyQualifiedErrorId | Should -BeLike 'NotResumable*'
    }

    It 'can be interrupted again and again' {
        $null = New-InterruptedClone $server 0.3
        foreach ($round in 1..2) {
            $server.Cut((Get-MediumPackSize) / 5, 1)
            $null = Assert-CloneError CloneInterrupted { Resume-GitClone clone -MaximumRetryCount 0 }
        }
        $null = Complete-Clone
        Get-SentRatio $server | Should -BeLessOrEqual 1.3
        Assert-FinishedLikeGit $server
    }

    It 'refuses the command with <Title>, and stays resumable' -ForEach (@(
            @{ Depth = 1 }
            @{ Bare = $true }
            @{ Branch = 'release/1' }
            @{ Config = 'a.b=1' }
        ) | ConvertTo-OptionCase) {
        $null = New-InterruptedClone $server
        $failure = Assert-CloneError DestinationNotEmpty { Invoke-GitClone $url clone @Parameters }
        "$failure" | Should -Match 'Resume-GitClone'
        (Complete-Clone).Status | Should -Be 'Resumed'
    }

    It 'refuses another repository' {
        $null = New-InterruptedClone $server
        $null = Assert-CloneError DestinationNotEmpty { Invoke-GitClone $server.UrlOf('other.git') clone }
    }

    It 'is untouched by -WhatIf, like the server' {
        $null = New-InterruptedClone $server
        $server.ResetCounters()
        $before = Get-ChildItem clone -Recurse -Force -File | Get-FileHash
        Resume-GitClone clone -WhatIf | Should -BeNullOrEmpty
        (Get-ChildItem clone -Recurse -Force -File | Get-FileHash).Hash | Should -Be $before.Hash
        $server.RequestCount | Should -Be 0
    }

    It 'outlasts <Id>' -ForEach @(
        @{ Id = 'ServerError'; Status = 500 }
        @{ Id = 'RepositoryNotFound'; Status = 404 }
    ) {
        $null = New-InterruptedClone $server
        $server.Statuses.Enqueue($Status)
        $null = Assert-CloneError $Id { Resume-GitClone clone -MaximumRetryCount 0 }
        $null = Complete-Clone
        Get-SentRatio $server | Should -BeLessOrEqual 1.15
    }

    It 'keeps no secret from <_>, and needs it again' -ForEach '-Credential', '-Headers', 'the URL' {
        $server.Basic = 'ann:canary'
        $encoded = [Convert]::ToBase64String([Text.Encoding]::UTF8.GetBytes($server.Basic))
        $credential = @{ Credential = New-Credential ann canary }
        $headers = @{ Headers = @{ Authorization = "Basic $encoded" } }
        $secret = @{ '-Credential' = $credential; '-Headers' = $headers }[$_]
        $address = $secret ? $url : $url.Replace('://', '://ann:canary@')
        $secret ??= @{}
        $server.Cut(500kb, 1)
        $null = Assert-CloneError CloneInterrupted { Invoke-GitClone $address clone @secret -MaximumRetryCount 0 }

        Get-ChildItem -Recurse -Force -File | Select-String canary, $encoded -SimpleMatch | Should -BeNullOrEmpty
        $null = Assert-CloneError AuthenticationFailed { Resume-GitClone clone }
        (Complete-Clone clone $credential).Status | Should -Be 'Resumed'
    }

    Context 'that is damaged' {
        BeforeDiscovery {
            $damages = @(
                @{ Title = 'emptied'; Damage = { param([IO.Stream] $File) $File.SetLength(0) } }
                @{ Title = 'halved'; Damage = { param([IO.Stream] $File) $File.SetLength($File.Length / 2) } }
                @{ Title = 'padded'; Damage = { param([IO.Stream] $File) $File.SetLength($File.Length + 4096) } }
                @{ Title = 'wrong at its start'; Damage = { param([IO.Stream] $File) $File.WriteByte(88) } }
                @{
                    Title  = 'wrong in its middle'
                    Damage = { param([IO.Stream] $File) $File.Position = $File.Length / 2; $File.WriteByte(88) }
                }
            )
        }
        BeforeAll {
            function Edit-File([string] $Pattern, [scriptblock] $Damage) {
                $path = Get-ChildItem $state -Filter $Pattern | Sort-Object Length | Select-Object -Last 1
                $file = [IO.File]::Open($path.FullName, 'Open')
                try { & $Damage $file } finally { $file.Dispose() }
            }
        }

        It 'is finished when its partial pack is <Title>' -ForEach $damages {
            $null = New-InterruptedClone $server 0.6
            Edit-File *.partial $Damage
            $null = Complete-Clone
            Get-SentRatio $server | Should -BeLessOrEqual ($Title -match 'emptied|start' ? 1.65 : 1.45)
            Assert-FinishedLikeGit $server
        }

        It 'is finished or NotResumable, never wrong, when its state is <Title>' -ForEach $damages {
            $parameters = @{ Branch = 'release/2'; Origin = 'up'; NoTags = $true }
            $null = New-InterruptedClone $server 0.6 $parameters
            Edit-File state $Damage
            $run = Invoke-Captured { Resume-GitClone clone }
            if ($run.Errors) {
                $run.Errors.FullyQualifiedErrorId | Should -BeLike 'NotResumable*'
                "$state/state" | Should -Exist
            }
            else {
                Assert-FinishedLikeGit $server $parameters
            }
        }

        It 'is NotResumable when its state has a later format' {
            $null = New-InterruptedClone $server
            $text = Get-Content "$state/state" -Raw
            Set-Content "$state/state" ([regex]::new('\d+').Replace($text, '999', 1)) -NoNewline
            $null = Assert-CloneError NotResumable { Resume-GitClone clone }
        }
    }
}

Describe 'Resume-GitClone' {
    BeforeEach { $sandbox = Enter-Sandbox }
    AfterEach { Exit-Sandbox }

    It 'is NotResumable, and changes nothing, for <_>' -ForEach 'absent', 'plain', 'plain/mine.txt', 'finished' {
        $path = $_
        $null = New-SandboxFile ours/plain/mine.txt
        Invoke-Git . clone --quiet (Get-SamplePath basic.git) finished
        $before = Get-ChildItem -Recurse -Force -Name
        $null = Assert-CloneError NotResumable { Resume-GitClone $path }
        Get-ChildItem -Recurse -Force -Name | Should -Be $before
    }
}
