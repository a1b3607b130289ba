BeforeAll {
    Import-Module "$PSScriptRoot/Support/TestSupport.psm1"
}

Describe '-Force, -CleanExclude and -FetchOnly' {
    BeforeEach {
        $sandbox = Enter-Sandbox
        $remote, $null = 'app.git', 'other.git' | ForEach-Object { New-Repository $_ -From (Get-SamplePath lib.git) }
        $server = Start-GitServer (Split-Path $remote.Path)
        $url = $server.UrlOf('app.git')
        $head = (New-Clone $url).Commit
    }
    AfterEach { Exit-Sandbox }

    It 'are named as the remedy in the words of each cmdlet' {
        Set-Content clone/.git/MERGE_HEAD $head
        $null = $remote.Commit('main', [GitClone.TestKit.Change]::Text('new.txt', 'new')).Build()

        Assert-CloneError UpdateBlocked { Update-GitClone clone } | Should -Match ', -Reset -Force '
        Assert-CloneError UpdateBlocked { Invoke-GitClone $url clone -IfExists Reset } | Should -Match ', -Force '
        Assert-CloneError DestinationNotEmpty { Invoke-GitClone $server.UrlOf('other.git') clone -IfExists Update } |
            Should -Match '-IfExists Reset -Force'
        Assert-CloneError DestinationNotEmpty {
            Invoke-GitClone $server.UrlOf('other.git') clone -IfExists Reset -Force -Bare
        } | Should -Not -Match '-Force'
    }

    It 'say what they would do' {
        Set-Content clone/.git/MERGE_HEAD, clone/.git/index.lock $head
        $null = Start-Transcript said.txt
        try {
            Invoke-GitClone $server.UrlOf('other.git') clone -IfExists Reset -Force -CleanExclude *.env -WhatIf
            Update-GitClone clone -FetchOnly -WhatIf
        }
        finally {
            $null = Stop-Transcript
        }

        Get-Content said.txt -Raw |
            Should -BeLike '*other than ?.env*take over the clone of *app.git*MERGE_HEAD*lock files*Fetch from*'
        'clone/.git/MERGE_HEAD', 'clone/.git/index.lock' | Should -Exist
    }

    It 'cannot come from a row' {
        Set-Content clone/.git/MERGE_HEAD $head
        Set-Content clone/stray mine
        $row = @{ Url = $url; Path = 'clone' }

        $forced = Invoke-Captured { $row + @{ Force = 'yes' } | Invoke-GitClone -IfExists Reset }
        Remove-Item clone/.git/MERGE_HEAD
        $cleaned = Invoke-Captured { $row + @{ CleanExclude = '*.env' } | Invoke-GitClone -IfExists Reset }

        $forced.Errors.FullyQualifiedErrorId | Should -BeLike 'UpdateBlocked*'
        $forced.Warnings | Should -BeLike '*Force*'
        $cleaned.Warnings | Should -BeLike '*CleanExclude*'
        'clone/stray' | Should -Exist
    }

    It 'keep the exclusions when <Retry> retries' -ForEach @(
        @{ Retry = 'Invoke-GitClone'; Command = { $failure | Invoke-GitClone -IfExists Reset -Clean -Force } }
        @{ Retry = 'Update-GitClone'; Command = { $failure | Update-GitClone -Reset -Clean -Force } }
    ) {
        Set-Content clone/.git/MERGE_HEAD $head
        Set-Content clone/local.env, clone/stray mine
        $failure = Assert-CloneError UpdateBlocked { Invoke-GitClone $url clone -IfExists Reset -CleanExclude *.env }

        (Invoke-Captured $Command).Errors | Should -BeNullOrEmpty

        Test-Path clone/local.env, clone/stray | Should -Be $true, $false
    }
}
