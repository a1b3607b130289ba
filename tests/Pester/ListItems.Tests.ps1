BeforeAll {
    Import-Module "$PSScriptRoot/Support/TestSupport.psm1"
    $app = 'https://example.com/team/app.git'
}

Describe 'A piped item' {
    BeforeEach { $sandbox = Enter-Sandbox }
    AfterEach { Exit-Sandbox }

    It 'may be the line <Line>' -ForEach @(
        @{ Line = "  URL`t" }
        @{ Line = "`u{FEFF}URL`u{A0}" }
        @{ Line = '"URL"' }
        @{ Line = "'URL'" }
        @{ Line = "`u{201C}URL`u{201D}" }
        @{ Line = 'URL   # a remark' }
        @{ Line = "# all of a file`r`n`r`nURL`r`n" }
        @{ Line = "URL`tfeature"; Branch = 'feature' }
        @{ Line = '"URL" "feature" # a remark'; Branch = 'feature' }
        @{ Line = 'URL#feature'; Branch = 'feature' }
    ) {
        $info = $Line.Replace('URL', $app) | Get-CloneUrlInfo -ErrorAction Stop

        $info.Url | Should -BeExactly $app
        $info.Branch | Should -Be $_['Branch']
    }

    It 'is skipped when it is blank, a comment or an empty row' {
        $items = $null, '', " `t", '# remark', '""', @(), @{ Url = ' ' }, @{ Url = '# remark' },
        [pscustomobject]@{ Url = ''; Depth = $null; Notes = 'a heading' }

        $run = Invoke-Captured { $items | Get-CloneUrlInfo }

        $run.Output + $run.Errors | Should -BeNullOrEmpty
    }

    It 'is not split when it is quoted, a Uri, a folder or an existing path' {
        $folder = New-Item -ItemType Directory 'my repo'
        $spaced = 'https://example.com/my repo'

        $infos = "`"$spaced`"", [uri] $spaced, $folder, 'my repo' | Get-CloneUrlInfo -ErrorAction Stop

        $infos.DirectoryName | Should -Be (, 'my repo' * 4)
        $infos.Branch | Should -Be (, $null * 4)
    }

    It 'may be the JSON of <Service>' -ForEach @(
        @{ Service = 'GitHub'; Json = '[{"url":"https://example.com/api/1","clone_url":"URL","branch":"x"}]' }
        @{ Service = 'a GitHub search'; Json = '{"total_count":1,"items":[{"clone_url":"URL"}]}' }
        @{ Service = 'GitLab'; Json = '[{"path":"elsewhere","http_url_to_repo":"URL"}]' }
        @{ Service = 'Azure DevOps'; Json = '{"count":1,"value":[{"url":"https://example.com/1","remoteUrl":"URL"}]}' }
        @{
            Service = 'Bitbucket'
            Json    = '{"values":[{"links":{"clone":[{"name":"ssh","href":"git@example.com:a"},{"href":"URL"}]}}]}'
        }
        @{ Service = 'gh'; Json = '[{"name":"app","isMirror":false,"sshUrl":"git@example.com:a","url":"URL"}]' }
    ) {
        foreach ($form in @{}, @{ NoEnumerate = $true }, @{ AsHashtable = $true }) {
            $info = $Json.Replace('URL', $app) | ConvertFrom-Json @form | Get-CloneUrlInfo -ErrorAction Stop

            $info.Url | Should -BeExactly $app
            $info.Branch | Should -BeNullOrEmpty
        }
    }

    It 'is refused with the remedy <Remedy>' -ForEach @(
        @{ Remedy = "-Delimiter ';'"; Item = { 'Url;Branch', "$app;main" | ConvertFrom-Csv } }
        @{ Remedy = '-Delimiter "`t"'; Item = { "Url`tBranch", "$app`tmain" | ConvertFrom-Csv } }
        @{ Remedy = 'Url column'; Item = { 'Address,Branch', "$app,main" | ConvertFrom-Csv } }
        @{ Remedy = 'empty Url'; Item = { @{ Url = ''; Branch = 'main' } } }
        @{ Remedy = 'Import-Csv'; Item = { 'Url,Branch' } }
        @{ Remedy = '%20'; Item = { 'https://example.com/My Team Project/app' } }
        @{ Remedy = '-Encoding'; Item = { "https://example.com/caf`u{FFFD}.git" } }
        @{ Remedy = '-Encoding'; Item = { @{ Url = $app; Path = "caf`u{FFFD}" } } }
        @{ Remedy = 'Url property'; Item = { 42 } }
    ) {
        "$(Assert-CloneError InvalidArgument { & $Item | Get-CloneUrlInfo })".Contains($Remedy) | Should -BeTrue
    }

    It 'keeps its password out of the error when it cannot be read' {
        $url = 'https://ann:s3cret@example.com/app.git'

        $run = Invoke-Captured { "$url one two", ($url, $url | ConvertFrom-Csv), "$url%0a" | Get-CloneUrlInfo }

        $run.Errors | Should -HaveCount 3
        $run.Errors | ForEach-Object { "$($_.Exception) $($_.TargetObject) $($_.CategoryInfo)" } |
            Should -Not -Match s3cret
    }
}

Describe 'A row' {
    BeforeEach {
        $sandbox = Enter-Sandbox
        $server = Start-GitServer
        $url = $server.UrlOf('basic.git')
    }
    AfterEach { Exit-Sandbox }

    It 'overrides the command line where it has a value' {
        $rows = ' URL ,path,Branch ,DEPTH,No Checkout,Notes', "$url,a, feature ,1.0,no,x", ',,,,,', "$url,b,,,,"

        $a, $b = $rows | ConvertFrom-Csv | Invoke-GitClone -NoCheckout -Branch v1 -ErrorAction Stop | Sort-Object Path

        $a.Branch, $a.IsShallow, ($null -ne $a.Checkout) | Should -Be 'feature', $true, $true
        $b.Branch, $b.IsShallow, ($null -ne $b.Checkout) | Should -Be $null, $false, $false
    }

    It 'gives lists, dates and three-state switches as git takes them' {
        @{
            Url = $url; Destination = 'clone'; SingleBranch = 'FALSE'; ShallowSince = '2020-01-03T00:00:00Z'
            Origin = 'up'
        } | Invoke-GitClone -ErrorAction Stop | Out-Null
        @{ Url = $url; Path = 'cone'; SparsePath = 'src/a; docs' } | Invoke-GitClone -ErrorAction Stop | Out-Null

        Assert-SameAsGit $url '--no-single-branch', '--shallow-since=2020-01-03T00:00:00Z', '--origin=up'
        Invoke-Git cone sparse-checkout list | Should -Be 'docs', 'src/a'
    }

    It 'is refused, before any connection, when <Column> is <Cell>' -ForEach @(
        @{ Column = 'Depth'; Cell = 'deep' }
        @{ Column = 'Depth'; Cell = '1.000' }
        @{ Column = 'Depth'; Cell = '0' }
        @{ Column = 'Bare'; Cell = 'perhaps' }
        @{ Column = 'ShallowSince'; Cell = '01/02/2024' }
        @{ Column = 'RefFormat'; Cell = '1' }
    ) {
        Assert-CloneError InvalidArgument { @{ Url = $url; $Column = $Cell } | Invoke-GitClone } |
            Should -Match $Column
        $server.RequestCount | Should -Be 0
    }

    It 'cannot choose a program or a connection' {
        $template = Split-Path (New-SandboxFile 'template/planted')
        $row = @{ Url = $url; Path = 'clone'; Template = $template; Config = 'a.b=c'; UploadPack = 'x'; Proxy = 'x' }

        $run = Invoke-Captured { $row | Invoke-GitClone }

        $run.Warnings | Should -HaveCount 4
        Assert-SameAsGit $url
        'clone/.git/planted' | Should -Not -Exist
    }

    It 'may come from Get-CloneUrlInfo' {
        ("$url feature" | Get-CloneUrlInfo -Probe | Invoke-GitClone -ErrorAction Stop).Branch | Should -Be 'feature'
    }
}
