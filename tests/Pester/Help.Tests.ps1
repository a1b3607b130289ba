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
            # The recipes at the end have tests of their own, in Recipes.Tests.ps1 and among the interop tests.
            $text = (Get-Content -LiteralPath $file -Raw) -replace '(?s)## Recipe: .*'
            [regex]::Matches($text, '(?s)```powershell\n(.*?)```') | ForEach-Object { $_.Groups[1].Value } |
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
                $type = $parameter.ParameterType
                foreach ($set in $parameter.ParameterSets.GetEnumerator()) {
                    @(
                        $parameter.Name, $type.FullName, ($set.Key -replace '^__.*', '(All)')
                        $set.Value.Position -lt 0 ? 'Named' : $set.Value.Position
                        $set.Value.IsMandatory, $set.Value.ValueFromPipeline, "$($parameter.Aliases)"
                        $type.IsEnum ? "$($type.GetEnumNames())" : ''
                        [SupportsWildcards] -in $parameter.Attributes.TypeId
                    ) -join '|'
                }
            }
        }

        $Page.Parameters | ForEach-Object {
            foreach ($set in $_.Sets) {
                @(
                    $_.Name, $_.Type, $set.Name, $set.Position, $set.IsRequired, $set.FromPipeline
                    "$($_.Aliases)", "$($_.Choices)", $_.SupportsWildcards
                ) -join '|'
            }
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
        $help | Out-String | Should -Not -Match '```|[\x80-\x9F]'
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
        # This becomes part of the example's own text, so no scoping rule can let the real command through.
        $standIns = {
            function Get-Credential {
                New-Credential ann secret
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
        if ($Code -match '(Update|Get|Test)-GitClone') {
            $null = Get-Content repos.txt | Invoke-GitClone -DestinationRoot src -ErrorAction Stop
            $server.ResetCounters()
        }

        $run = Invoke-Captured ([scriptblock]::Create("$standIns`n$Code"))

        $run.Errors | Should -BeNullOrEmpty
        $run.Output.Count + $server.RequestCount | Should -BeGreaterThan 0
    }
}
