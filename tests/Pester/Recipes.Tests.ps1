# Runs the recipes of about_GitClone_Bulk as they are written, with a loopback server in place of example.com.
BeforeAll {
    Import-Module "$PSScriptRoot/Support/TestSupport.psm1"
    . "$PSScriptRoot/../../build/HelpPages.ps1"
    $sections = Split-Section (Get-Content -LiteralPath "$PSScriptRoot/../../docs/help/about_GitClone_Bulk.md" -Raw) 2

    # Runs the code blocks with these numbers as one script, and returns its output.
    function Invoke-Recipe([string] $Title, [int[]] $Blocks = 0) {
        $all = [regex]::Matches($sections["Recipe: $Title"], '(?s)```powershell\n(.*?)```')
        $code = ($Blocks | ForEach-Object { $all[$_].Groups[1].Value }) -join "`n"
        $code | Should -Not -Match '://(?!example\.com/)' -Because 'only that host leads to the test server'
        $plainHttp = '$PSDefaultParameterValues = @{ "Invoke-*:AllowUnencryptedAuthentication" = $true }'
        $code = $code.Replace('https://example.com', $server.Url)
        $run = Invoke-Captured ([scriptblock]::Create("$plainHttp`n$code"))
        $run.Errors | Should -BeNullOrEmpty
        $run.Output
    }

    # The server needs git, so this is only for recipes that make no connection.
    function Invoke-RecipeWithoutGit([string] $Title, [int[]] $Blocks = 0) {
        $path, $env:PATH = $env:PATH, $sandbox.Home
        try {
            Get-Command git -ErrorAction Ignore | Should -BeNullOrEmpty
            Invoke-Recipe $Title $Blocks
        }
        finally {
            $env:PATH = $path
        }
    }

    function Push-File([string] $Text) {
        $app.Commit('main', [GitClone.TestKit.Change]::Text('lib.c', $Text)).IdOf('main')
    }
}

Describe 'The recipe for' {
    BeforeEach {
        $sandbox = Enter-Sandbox
        $app, $lib = 'app', 'lib' | ForEach-Object { New-Repository "team/$_.git" -From (Get-SamplePath lib.git) }
        $server = Start-GitServer "$($sandbox.Root)/served"
        $env:ACCESS_TOKEN = 'example-token'
        Set-Content repos.txt $server.UrlOf('team/app.git'), $server.UrlOf('team/lib.git')
    }
    AfterEach { Exit-Sandbox }

    It 'each purpose has a test here' {
        $sections.Keys -like 'Recipe: *' | Should -HaveCount 9
    }

    It 'a runbook clones, updates, and throws when a repository fails' {
        Set-Content repos.csv 'Url', $server.UrlOf('team/app.git')

        (Invoke-Recipe 'A runbook').Status | Should -Be 'Cloned'
        $tip = Push-File new
        (Invoke-Recipe 'A runbook').Commit | Should -Be $tip
        Add-Content repos.csv $server.UrlOf('team/absent.git')
        { Invoke-Recipe 'A runbook' } | Should -Throw '*These repositories failed: *absent.git*'
    }

    It 'a build agent gives each build its own files, whatever the last one left' {
        $first = $app.Tag('v1', 'main~2').IdOf('main~1')
        foreach ($build in @('main', 'three'), @('v1', 'one'), @($first, 'two')) {
            $env:BUILD_REF = $build[0]

            $null = Invoke-Recipe 'A build agent''s workspace'

            Get-Content workspace/lib.c | Should -Be $build[1]
            Invoke-Git workspace status --porcelain --ignored -- ':!node_modules' | Should -BeNullOrEmpty
            $null = New-Item -Force workspace/node_modules/package, workspace/.git/MERGE_HEAD
            Set-Content workspace/lib.c, workspace/output.o 'left by the build'
            Invoke-Git workspace rev-parse HEAD | Set-Content workspace/.git/MERGE_HEAD
        }

        Set-Content workspace/.git/HEAD, workspace/.git/index.lock ''
        $null = Invoke-Recipe 'A build agent''s workspace'

        Invoke-Git workspace status --porcelain --ignored | Should -Be '?? node_modules/'
    }

    It 'a backup still has a commit that a force-push removed, on later nights too' {
        $lost = Push-File precious
        Invoke-Recipe 'A backup that survives a force-push' | Should -BeNullOrEmpty
        $null = $app.Run('update-ref', 'refs/heads/main', 'main~1')

        $saved = Invoke-Recipe 'A backup that survives a force-push'
        Invoke-Recipe 'A backup that survives a force-push' | Should -BeNullOrEmpty

        $null = Invoke-Git backup/team/app.git gc --quiet --prune=now
        Invoke-Git backup/team/app.git rev-parse $saved.KeptRefs main | Should -Be $lost, $app.IdOf('main')
    }

    It 'a survey lists only the clones that need attention' {
        $null = Get-Content repos.txt | Invoke-GitClone -DestinationRoot src -Layout OwnerAndName
        Invoke-RecipeWithoutGit 'Survey a folder of clones' | Should -BeNullOrEmpty
        Set-Content src/team/lib/lib.c edited

        (Invoke-RecipeWithoutGit 'Survey a folder of clones').Url | Should -Be $server.UrlOf('team/lib.git')
    }

    It 'verifying a backup reports on each repository, and throws for a damaged one' {
        $null = Invoke-Recipe 'A backup that survives a force-push'
        Invoke-RecipeWithoutGit 'Verify a backup'
        (Import-Csv backup-report.csv).IsSound | Should -Be 'True', 'True'
        Remove-Item backup/team/lib.git/objects/pack/*.pack -Force

        { Invoke-RecipeWithoutGit 'Verify a backup' } | Should -Throw '*These backups are damaged: *lib.git*'

        (Import-Csv backup-report.csv).Problems[1] | Should -BeLike '*.pack'' is missing.*'
    }

    It 'restoring brings back a repository and a branch that was force-pushed' {
        $null = Push-File precious
        $null = Invoke-Recipe 'A backup that survives a force-push'
        $null = $app.Run('update-ref', 'refs/heads/main', 'main~1')
        $null = Invoke-Recipe 'A backup that survives a force-push'

        $null = Invoke-RecipeWithoutGit 'Restore from a backup' 0, 1

        Get-Content restored/lib.c, before-force-push/lib.c | Should -Be 'three', 'precious'
    }

    It 'a kept stash gives back edited, staged and untracked files' {
        $null = Invoke-GitClone $server.UrlOf('team/app.git') src/app
        Set-Content src/app/lib.c staged
        Invoke-Git src/app add lib.c
        Set-Content src/app/lib.c edited
        Set-Content src/app/new.c untracked
        $null = $app.Commit('main', [GitClone.TestKit.Change]::Text('new.c', 'theirs')).IdOf('main')
        $null = Update-GitClone src/app -Reset -WarningAction Ignore

        $null = Invoke-RecipeWithoutGit 'Restore a kept stash'

        Get-Content rescued/files/lib.c, rescued/staged/lib.c, rescued/untracked/new.c |
            Should -Be 'edited', 'staged', 'untracked'
    }

    It 'a lock file brings the recorded commits back, in the same folder and in a new one' {
        $locked = Push-File locked
        $null = Invoke-Recipe 'A lock file' 0
        $null = Push-File later
        $null = Update-GitClone src/app

        (Invoke-Recipe 'A lock file' 1 | Sort-Object Url).Commit | Should -Be $locked, $lib.IdOf('main')
        Rename-Item src earlier
        (Invoke-Recipe 'A lock file' 1 | Sort-Object Url).Commit | Should -Be $locked, $lib.IdOf('main')
        Get-Content earlier/app/lib.c, src/app/lib.c | Should -Be 'locked', 'locked'
    }

    It 'an organisation gets every page from <Service>' -ForEach @(
        @{ Service = 'GitHub'; Block = 0 }
        @{ Service = 'GitLab'; Block = 1 }
        @{ Service = 'Azure DevOps'; Block = 2 }
        @{ Service = 'Bitbucket Cloud'; Block = 3 }
        @{ Service = 'Bitbucket Data Center'; Block = 4 }
    ) {
        [GitClone.TestKit.HostingApis]::Serve($server, $env:ACCESS_TOKEN, ('app', 'lib'))

        $results = Invoke-Recipe 'Every repository of an organisation' $Block, 5

        $results.Path | Sort-Object | Should -Be (Join-Path $sandbox.Ours backup team app.git),
        (Join-Path $sandbox.Ours backup team lib.git)
        $results.IsBare | Should -Be $true, $true
    }
}
