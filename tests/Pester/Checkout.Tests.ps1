BeforeAll {
    Import-Module "$PSScriptRoot/Support/TestSupport.psm1"

    function Publish-Repository([object] $Repository) {
        (Start-GitServer (Split-Path $Repository.Build())).UrlOf('repo.git')
    }
}

Describe 'The work tree' {
    BeforeEach {
        $sandbox = Enter-Sandbox
        $repository = New-Repository
    }
    AfterEach { Exit-Sandbox }

    It 'has the conversions of git with <Setting>' -ForEach @(
        @{ Setting = 'core.autocrlf=false' }
        @{ Setting = 'core.autocrlf=true' }
        @{ Setting = 'core.eol=crlf' }
        @{ Setting = 'core.symlinks=false' }
        @{ Setting = 'filter.upper.smudge=tr a-z A-Z'; Clean = 'filter.upper.clean=tr A-Z a-z' }
    ) {
        $attributes = '[attr]dos text eol=crlf', '*.bat dos', '*.id ident', '*.up filter=upper', 'auto/** text=auto',
            '*.ps1 dos working-tree-encoding=UTF-16LE-BOM'
        $files = 'a.bat', 'sub/b.bat', 'a.id', 'a.up', 'a.ps1', 'auto/a', 'plain' |
            ForEach-Object { [GitClone.TestKit.Change]::Text($_, $_ -eq 'a.id' ? "`$Id`$`n" : "one`ntwo`n") }
        $null = $repository.Commit('main', $files + @(
                [GitClone.TestKit.Change]::Text('.gitattributes', $attributes -join "`n")
                [GitClone.TestKit.Change]::Text('sub/.gitattributes', '*.bat -text')
                [GitClone.TestKit.Change]::Text('auto/mixed', "one`r`ntwo`n")
                [GitClone.TestKit.Change]::Link('link', 'plain')))
        $settings = @($_.Values)
        $url = Publish-Repository $repository

        $result = New-Clone $url @{ Config = $settings }

        Assert-SameAsGit $url @($settings -replace '^', '--config=')
        $result.Checkout.FileCount | Should -Be 11
    }

    It 'obeys the umask' {
        if ($IsWindows) {
            Set-ItResult -Skipped -Because 'Windows has no umask'
        }
        $import = '[DllImport("libc")] public static extern int umask(int mask);'
        Add-Type -Namespace Posix -Name Process -MemberDefinition $import
        $before = [Posix.Process]::umask([Convert]::ToInt32('027', 8))
        try {
            $null = Assert-CloneParity (Start-GitServer).UrlOf('basic.git')
        }
        finally {
            $null = [Posix.Process]::umask($before)
        }

        (Get-Item clone/README.md).UnixMode | Should -Be '-rw-r-----'
    }

    It 'is refused, and nothing stays, for a folder named "<_>"' -ForEach '..', '.Git', 'git~1', '../x' {
        $inner = $repository.WriteTree([ValueTuple]::Create('100644', 'planted', $repository.WriteBlob('x')))
        $tree = $repository.WriteTree([ValueTuple]::Create('40000', $_, $inner))
        $url = Publish-Repository $repository.Ref('main', $repository.WriteCommit($tree))

        $null = Assert-CloneError UnsafeContent { Invoke-GitClone $url clone }

        Assert-NothingLeft
    }

    It 'is refused, and nothing stays, when it would have ten billion files' {
        $mode, $id = '100644', $repository.WriteBlob('')
        foreach ($level in 1..10) {
            $id = $repository.WriteTree(@(0..9 | ForEach-Object { [ValueTuple]::Create($mode, "e$_", $id) }))
            $mode = '40000'
        }
        $url = Publish-Repository $repository.Ref('main', $repository.WriteCommit($id))

        $null = Assert-CloneError LimitExceeded { Invoke-GitClone $url clone }

        Assert-NothingLeft
    }

    It 'lacks only the file of a required filter that fails, and resuming adds it and keeps an edit' {
        $switch = Join-Path $sandbox.Root 'works'
        Add-UserConfig "filter.own.smudge=test -e '$switch' && cat", 'filter.own.clean=cat', 'filter.own.required=true'
        $url = Publish-Repository $repository.Commit('main', @(
                [GitClone.TestKit.Change]::Text('.gitattributes', 'guarded filter=own')
                [GitClone.TestKit.Change]::Text('guarded', 'secret')
                [GitClone.TestKit.Change]::Text('plain', 'plain')))

        $failure = Assert-CloneError CheckoutFailed { Invoke-GitClone $url clone }
        $failure.Exception.Message | Should -Match 'guarded'
        Set-Content clone/plain 'edited'
        $null = New-SandboxFile 'works'
        $null = Resume-GitClone clone -ErrorAction Stop -ProgressAction Ignore

        Invoke-Git clone status --porcelain | Should -Be ' M plain'
    }
}
