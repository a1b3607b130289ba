BeforeAll { Import-Module "$PSScriptRoot/Support/TestSupport.psm1" }

Describe 'A planted secret' {
    BeforeAll {
        $secret = 'pl4nted/Secr3t+'
        $forms = @($secret, [uri]::EscapeDataString($secret)) + ($secret, "ann:$secret" | ForEach-Object {
                [Convert]::ToBase64String([Text.Encoding]::UTF8.GetBytes($_)).TrimEnd('=')
            })

        # Gives the secret to the module in one way, and returns the parameters for a repository of the server.
        function Get-Planted([string] $Way, [string] $Name) {
            $parameters = @{ Url = $server.UrlOf($Name).Replace('://', '://ann@'); Path = "clone-$(New-Guid)" }
            switch ($Way) {
                Token { $parameters.Token = New-Secret $secret }
                Credential { $parameters.Credential = New-Credential ann $secret }
                Headers { $parameters.Headers = @{ Authorization = "Basic $basic"; 'X-Key' = $secret } }
                Url { $parameters.Url = $parameters.Url.Replace('ann@', "ann:$($forms[1])@") }
                Netrc { $null = New-SandboxFile 'home/.netrc' "machine 127.0.0.1 login ann password $secret" }
                Helper { Add-UserConfig 'credential.helper=', "credential.helper=!echo 'password=$secret'; true" }
            }
            $parameters
        }

        # Everything that a command writes to any stream, with all that hangs off its records.
        function Get-AllOutput([hashtable] $Parameters) {
            $records = @(Invoke-GitClone @Parameters -Verbose -Debug:$false -MaximumRetryCount 1 -RetryIntervalSec 0 `
                    -ErrorAction Continue -ProgressAction Ignore *>&1)
            foreach ($record in $records) {
                if ($record -is [Management.Automation.ErrorRecord]) {
                    "$($record.FullyQualifiedErrorId) $record $($record.Exception) $($record.CategoryInfo)"
                    ConvertTo-Json $record.TargetObject
                }
                else {
                    $isText = $record -is [Management.Automation.InformationalRecord]
                    $isText ? "$record" : (ConvertTo-Json $record -Depth 9)
                }
            }
        }

        function Assert-NoSecret([string[]] $Text) {
            $files = Get-ChildItem $sandbox.Ours -Recurse -Force -File | Where-Object { -not $_.LinkTarget }
            foreach ($each in $Text + @($files | ForEach-Object { [IO.File]::ReadAllText($_.FullName) })) {
                $forms | Where-Object { $each.Contains($_) } | Should -BeNullOrEmpty -Because "of: $each"
            }
        }

        $basic = [Convert]::ToBase64String([Text.Encoding]::UTF8.GetBytes("ann:$secret"))
    }
    BeforeEach { $sandbox, $server = (Enter-Sandbox), (Start-GitServer -Dials @{ Basic = "ann:$secret" }) }
    AfterEach { Exit-Sandbox }

    It 'given by <_> is in no stream and no file, whatever goes wrong' -ForEach @(
        'Token', 'Credential', 'Headers', 'Url', 'Netrc', 'Helper'
    ) {
        $way = $_
        $text = @(Get-AllOutput ((Get-Planted $way super.git) + @{ RecurseSubmodules = $true }))
        "$text" | Should -BeLike '*libs*lib*'
        "$text" | Should -Not -BeLike '*Failed*'
        $text += Get-AllOutput (Get-Planted $way absent.git)
        $text += Get-AllOutput ((Get-Planted $way lib.git) + @{ Branch = 'absent' })
        $text += Get-AllOutput ((Get-Planted $way lib.git) + @{ Bare = $true; SeparateGitDir = 'x' })
        $server.Cut(50KB, 100)
        $text += Get-AllOutput (Get-Planted $way basic.git)
        "$text" | Should -BeLike '*CloneInterrupted*'
        $failures = '401', '403', '404', '429', '500', 'ERR', 'side band', 'nonsense', 'HTML',
        'redirect', 'bad header'
        foreach ($failure in $failures) {
            foreach ($atFetch in $false, $true) {
                [GitClone.TestKit.HostQuirks]::EchoSecrets($server, $failure, $atFetch)
                $text += Get-AllOutput (Get-Planted $way lib.git)
            }
        }
        $server.Dispose()
        $text += Get-AllOutput (Get-Planted $way lib.git)
        "$text" | Should -BeLike '*ConnectionFailed*'
        Assert-NoSecret $text
    }

    It 'is in the arguments and variables of no program' {
        if ($IsWindows) {
            Set-ItResult -Skipped -Because 'its programs are POSIX shell scripts'
        }
        $log = "$($sandbox.Root)/calls"
        'ssh', 'git-remote-test', 'git-credential-test', 'hooks/post-checkout' | ForEach-Object {
            $null = New-SandboxFile "bin/$_" "#!/bin/sh`n{ echo `"`$0 `$*`"; env; } >>'$log'" -Executable
        }
        $env:PATH = "$($sandbox.Root)/bin:$env:PATH"
        Add-UserConfig 'credential.helper=test'
        $text = @(Get-AllOutput ((Get-Planted Url lib.git) + @{ Template = "$($sandbox.Root)/bin" }))
        $text += Get-AllOutput @{ Url = $server.UrlOf('lib.git') }
        foreach ($scheme in 'ssh', 'test', 'test::http') {
            $text += Get-AllOutput @{ Url = "${scheme}://ann:$($forms[1])@127.0.0.1/x"; Token = New-Secret $secret }
        }
        $calls = Get-Content $log -Raw
        $calls | Should -BeLike '*post-checkout*git-credential-test*/ssh *git-remote-test*'
        Assert-NoSecret ($text + $calls)
    }
}
