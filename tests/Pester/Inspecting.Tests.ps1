BeforeAll {
    Import-Module "$PSScriptRoot/Support/TestSupport.psm1"

    function Get-FileState {
        Get-ChildItem -Recurse -Force | ForEach-Object { "$($_.FullName) $($_.LastWriteTimeUtc.Ticks) $($_.Length)" }
    }
}

Describe 'Get-GitClone and Test-GitClone' {
    BeforeEach {
        $sandbox = Enter-Sandbox
        $url = Get-SampleUrl lib.git
        $null = 'src/a', 'src/b', 'src/deep/c[1]' | ForEach-Object { New-Clone $url -Name $_ }
    }
    AfterEach { Exit-Sandbox }

    It 'take the clone that the location is in' {
        Set-Location (New-Item -ItemType Directory src/b/inner)

        (Get-GitClone).Path | Should -Be (Join-Path $sandbox.Ours src b)
        Test-GitClone | Should -BeTrue
    }

    It '<_> refuses a named folder that is no clone, and warns of a listed one' -ForEach Get-GitClone, Test-GitClone {
        $command = $_
        $null = Assert-CloneError RepositoryNotFound { & $command src }
        $null = Assert-CloneError RepositoryNotFound { & $command absent -Recurse }
        $null = Assert-CloneError RepositoryNotFound { & $command }
        $null = Assert-CloneError InvalidArgument { & $command src/* -ThrottleLimit 0 }

        foreach ($listed in { & $command src/* }, { Get-ChildItem src | & $command }) {
            $run = Invoke-Captured $listed
            $run.Output.Count, $run.Warnings.Count, $run.Errors.Count | Should -Be 2, 1, 0
        }
    }

    It 'find the clones below a folder, enter none, and write nothing' {
        $null = New-Clone $url -Name src/a/nested
        $null = New-Clone $url @{ Mirror = $true } src/m.git
        $before = Get-FileState

        $found = Get-GitClone src -Recurse

        $found.Path | Split-Path -Leaf | Should -Be 'a', 'b', 'c[1]', 'm.git'
        $found.IsDirty | Should -Be $true, $false, $false, $false
        $found.UnpushedBranches | Should -BeNullOrEmpty
        $found | Test-GitClone | Should -Be $true, $true, $true, $true
        Get-FileState | Should -Be $before
    }

    It 'follow no link in that search' {
        Skip-OnWindows 'links need a privilege'
        $null = New-Item -ItemType SymbolicLink src/loop -Target (Convert-Path src)

        Get-GitClone src -Recurse | Should -HaveCount 3
    }

    It 'give verdicts in the order of the input, and an error that names the damaged clone' {
        Remove-Item src/b/.git/HEAD -Force

        $run = Invoke-Captured { Test-GitClone src -Recurse }
        $detailed = Invoke-Captured { Test-GitClone src/b -Detailed }

        $run.Output | Should -Be $true, $false, $true
        $run.Errors.FullyQualifiedErrorId | Should -BeLike 'CorruptData,*'
        $run.Errors.TargetObject.Path | Should -Be (Join-Path $sandbox.Ours src b)
        $detailed.Errors | Should -BeNullOrEmpty
        $detailed.Output.Problems.Kind | Should -Be 'Head'
        $null = Assert-CloneError CorruptData { Get-GitClone src/b }
    }

    It 'name an interrupted clone' {
        $null = Assert-CloneError CloneInterrupted {
            $server = Start-GitServer
            $server.Cut(50kb, 1)
            Invoke-GitClone $server.UrlOf('basic.git') cut -MaximumRetryCount 0
        }

        $info = Get-GitClone cut

        $info.InProgress, $info.Branch, $info.IsDirty | Should -Be 'Clone', $null, $false
        (Test-GitClone cut -Detailed).Problems.Kind | Should -Be 'Interrupted'
        ($info | Resume-GitClone).Status | Should -Be 'Resumed'
    }

    It 'show no password, also of a config that is damaged' {
        Invoke-Git src/a config remote.origin.url https://ann:hunter2@example.com/app.git
        (Get-GitClone src/a).Url | Should -Be 'https://ann@example.com/app.git'
        Add-Content src/a/.git/config '[remote "https://ann:hunter2@example.com'

        $run = Invoke-Captured { Get-GitClone src/a; Test-GitClone src/a }

        $run.Errors | Should -HaveCount 2
        "$($run.Errors)" | Should -Not -Match hunter2
    }

    It 'give results that pipe into the other cmdlets' {
        $info = Get-GitClone -LiteralPath 'src/deep/c[1]'

        ($info | Update-GitClone).Status | Should -Be 'UpToDate'
        ($info | Invoke-GitClone -IfExists Update -WarningAction Stop).Status | Should -Be 'UpToDate'
        ($info | Get-CloneUrlInfo).Url | Should -Be $info.Url
        ($info | Test-GitClone -Detailed | Get-GitClone).Path | Should -Be $info.Path
    }

    It 'give results that survive serialization, and a table that shows what needs attention' {
        Invoke-Git src/a -c user.name=T -c user.email=t@example.com commit --quiet --allow-empty --message mine
        Set-Content src/a/new, src/a/other text
        Remove-Item src/b/.git/config -Force
        Get-GitClone src/a | Export-Clixml info.xml
        Test-GitClone src/b -Detailed | Export-Clixml test.xml

        $info = Import-Clixml info.xml

        $info.Untracked | Should -Be 'new', 'other'
        $info.Refs.Name | Should -Contain 'refs/heads/main'
        $info | Out-String -Width 200 | Should -Match 'main +1 +Dirty, Unpushed '
        (Import-Clixml test.xml).Problems.Kind | Should -Be 'Config'
        (Get-GitClone src/a | ConvertTo-Json -Depth 5 | ConvertFrom-Json).Ahead | Should -Be 1
    }
}
