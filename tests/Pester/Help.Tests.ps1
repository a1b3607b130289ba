BeforeDiscovery {
    . "$PSScriptRoot/../../build/HelpPages.ps1"
    $folder = "$PSScriptRoot/../../docs/help"
    $pages = Get-ChildItem -LiteralPath $folder -Filter *-*.md | ForEach-Object { Read-HelpPage $_.FullName }
    $commands = $pages | ForEach-Object { @{ Name = $_.Name; Page = $_ } }
    $topics = (Get-ChildItem -LiteralPath $folder -Filter about_*.md).BaseName
    $examples = @(
        foreach ($page in $pages) {
            $page.Examples | ForEach-Object { @{ Source = $page.Name; Title = $_.Title; Code = $_.Code } }
        }
        foreach ($file in "$folder/about_GitClone_Bulk.md", "$folder/../../README.md") {
            # The recipe for several machines needs SSH sessions, and runs with the interop tests.
            [regex]::Matches((Get-Content -LiteralPath $file -Raw), '(?s)```powershell\n(.*?)```') |
                ForEach-Object { $_.Groups[1].Value } | Where-Object { $_ -notmatch '\$sessions' } |
                ForEach-Object { @{ Source = Split-Path $file -Leaf; Title = $_.Split("`n")[0]; Code = $_ } }
        }
    )
}

BeforeAll { Import-Module "$PSScriptRoot/Support/TestSupport.psm1" }

Describe 'Help' {
    It 'has a page for every command' {
        (Get-ChildItem -LiteralPath "$PSScriptRoot/../../docs/help" -Filter *-*.md).BaseName | Sort-Object |
            Should -Be ((Get-Module GitClone).ExportedCommands.Keys | Sort-Object)
    }

    It 'agrees with the parameters of <Name>' -ForEach $commands {
        $actual = foreach ($parameter in (Get-Command $Name).Parameters.Values) {
            if ($parameter.Name -notin [Management.Automation.Cmdlet]::CommonParameters) {
                $set, $use = $parameter.ParameterSets.GetEnumerator() | ForEach-Object { $_.Key, $_.Value }
                $type = $parameter.ParameterType
                @(
                    $parameter.Name, $type.FullName, ($set -replace '^__.*', '(All)')
                    $use.Position -lt 0 ? 'Named' : $use.Position
                    $use.IsMandatory, $use.ValueFromPipeline, "$($parameter.Aliases)"
                    $type.IsEnum ? "$($type.GetEnumNames())" : ''
                ) -join '|'
            }
        }

        $Page.Parameters | ForEach-Object {
            @(
                $_.Name, $_.Type, $_.Set, $_.Position, $_.IsRequired, $_.FromPipeline
                "$($_.Aliases)", "$($_.Choices)"
            ) -join '|'
        } | Sort-Object | Should -Be ($actual | Sort-Object)
    }

    It 'agrees with the syntax and the defaults of <Name>' -ForEach $commands {
        $command = Get-Command $Name
        $fresh = $command.ImplementingType::new()

        $Page.Syntax.Values -replace '[`\s]+', ' ' | ForEach-Object Trim |
            Should -Be ($command.ParameterSets | ForEach-Object { "$Name $_" })
        $Page.Parameters | Where-Object Default | ForEach-Object { "$($fresh.($_.Name))" | Should -Be $_.Default }
    }

    It 'reaches Get-Help for <Name>' -ForEach $commands {
        $help = Get-Help $Name -Full

        $help.Synopsis | Should -Be $Page.Synopsis
        $help.examples.example.Count | Should -BeGreaterOrEqual 3
        ($help.parameters.parameter | Where-Object { "$($_.description.Text)".Length -gt 20 }).name |
            Should -Be $Page.Parameters.Name
    }

    It 'reaches Get-Help for <_>' -ForEach $topics {
        $text = Get-Help $_ | Out-String

        $text | Should -Match $_
        $text | Should -Not -Match '```|\|---'
    }
}

Describe 'An example' {
    BeforeAll {
        # They become part of the example's own text, so no scoping rule can let the real commands through.
        $standIns = {
            function Get-Credential {
                New-Credential ann secret
            }

            function Invoke-RestMethod {
                , @([pscustomobject]@{ clone_url = 'https://example.com/team/app.git' })
            }
        }
    }
    BeforeEach {
        $sandbox = Enter-Sandbox
        $null = 'app', 'lib' | ForEach-Object { New-Repository "team/$_.git" -From (Get-SamplePath 'basic.git') }
        $server = Start-GitServer "$($sandbox.Root)/served"
        Add-UserConfig "url.$($server.Url)/.insteadOf=https://example.com/"
        $env:ACCESS_TOKEN = 'example-token'
        Set-Content repos.txt 'https://example.com/team/app.git', 'https://example.com/team/lib.git feature'
        Set-Content repos.csv 'Url,Depth', 'https://example.com/team/app.git,1'
    }
    AfterEach { Exit-Sandbox }

    It 'of <Source> runs: <Title>' -ForEach $examples {
        $Code | Should -Not -Match '://(?!example\.com/)' -Because 'only that host leads to the test server'
        if ($Code -match '(?m)^(Get-ChildItem.*)?Resume-GitClone') {
            $server.Cut(50kb, 1)
            $null = Assert-CloneError CloneInterrupted {
                Invoke-GitClone https://example.com/team/app.git -MaximumRetryCount 0
            }
        }

        $run = Invoke-Captured ([scriptblock]::Create("$standIns`n$Code"))

        $run.Errors | Should -BeNullOrEmpty
        $run.Output.Count + $server.RequestCount | Should -BeGreaterThan 0
    }
}
