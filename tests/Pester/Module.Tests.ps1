BeforeAll {
    Import-Module "$PSScriptRoot/Support/TestSupport.psm1"
    . "$PSScriptRoot/Support/NewProcess.ps1"
    $checkout = (Get-Module GitClone).ModuleBase
    $manifest = Join-Path $checkout GitClone.psd1

    function Copy-Module {
        $copy = [IO.Directory]::CreateDirectory("$($sandbox.Root)/module").FullName
        Copy-Item -LiteralPath $manifest, "$checkout/bin" $copy -Recurse
        $copy
    }

    # An expression that needs libgit2, and gives 'main'.
    function Get-LibGit2Expression {
        "(Invoke-GitClone $url opened).OpenRepository().Head.FriendlyName"
    }
}

Describe 'The module' {
    BeforeEach {
        $sandbox = Enter-Sandbox
        $server = Start-GitServer
        $url = $server.UrlOf('basic.git')
    }
    AfterEach { Exit-Sandbox }

    It 'has the version of its assembly' {
        $version = [GitClone.CloneResult].Assembly.GetName().Version

        (Get-Module GitClone).Version.ToString() | Should -Be $version.ToString(3)
    }

    It 'names the PowerShell that it needs, so that an older one refuses it by that name' {
        $declared = Import-PowerShellDataFile -LiteralPath $manifest

        $declared.PowerShellVersion | Should -Be '7.4'
        $declared.CompatiblePSEditions | Should -Be 'Core'
    }

    It 'keeps the engine out of the session, and loads no library that a plain clone does not need' {
        $loaded = Invoke-NewProcess @"
            Import-Module '$manifest'
            `$null = Invoke-GitClone $url
            [Runtime.Loader.AssemblyLoadContext]::All |
                ForEach-Object { `$context = `$_.Name; `$_.Assemblies | ForEach-Object { "`$context `$_" } }
"@

        $loaded -like 'GitClone GitClone.Core,*' | Should -HaveCount 1
        $loaded -match '^Default GitClone\.Core|LibGit2Sharp|SshNet|FluentFTP' | Should -BeNullOrEmpty
    }

    It 'works after it is imported again, and after it is removed' {
        Invoke-NewProcess @"
            Import-Module '$manifest'; (Invoke-GitClone $url a).Status
            Import-Module '$manifest' -Force; (Invoke-GitClone $url b).Status
            Remove-Module GitClone; Import-Module '$manifest'; (Invoke-GitClone $url c).Status
"@ | Should -Be 'Cloned', 'Cloned', 'Cloned'
    }

    It 'works in parallel runspaces' {
        $branches = 1..4 | ForEach-Object -Parallel {
            Import-Module $using:manifest
            (Invoke-GitClone $using:url "c$_").Branch
        }

        $branches | Should -Be (, 'main' * 4)
    }

    It 'works in a job of <_>, and its result keeps its parts' -ForEach 'Start-Job', 'Start-ThreadJob' {
        $result = & $_ -ArgumentList $manifest, $server.UrlOf('super.git'), $sandbox.Ours -ScriptBlock {
            Import-Module $args[0]
            Invoke-GitClone $args[1] -DestinationRoot $args[2] -RecurseSubmodules
        } | Receive-Job -Wait -AutoRemoveJob

        $result.Submodules.Submodules[0].Refs[0].ObjectId | Should -Match '^[0-9a-f]{40}$'
    }

    It 'writes nothing into its own folder, which may be read-only' {
        $copy = Copy-Module
        $state = { Get-ChildItem -LiteralPath $copy -Recurse | ForEach-Object { "$_ $($_.LastWriteTimeUtc.Ticks)" } }
        $before = & $state

        $statuses = Invoke-NewProcess @"
            Import-Module '$copy/GitClone.psd1'
            (Invoke-GitClone $url).Status
            $(Get-LibGit2Expression)
"@

        $statuses | Should -Be 'Cloned', 'main'
        & $state | Should -Be $before
    }

    It 'does not clash with another LibGit2Sharp that is loaded <_> it' -ForEach 'before', 'after' {
        $other = "$($sandbox.Root)/LibGit2Sharp.dll"
        # After OpenRepository(), the type names mean this module's copy, as its help says. An update takes no name.
        Invoke-Git . clone --quiet $url behind
        Invoke-Git behind reset --quiet --hard HEAD~1
        $work = $_ -eq 'before' ? (Get-LibGit2Expression) : "(Invoke-GitClone $url behind -IfExists Update).Branch"
        $steps = @(
            "Add-Type -Path '$other'; [LibGit2Sharp.Repository]::Whose"
            "Import-Module '$manifest'; $work"
        )
        Add-Type -OutputAssembly $other -TypeDefinition @'
            [assembly: System.Reflection.AssemblyVersion("0.26.0.0")]
            namespace LibGit2Sharp { public static class Repository { public static string Whose => "Other"; } }
'@

        $said = Invoke-NewProcess (($_ -eq 'before' ? $steps : $steps[1, 0]) -join "`n")

        $said | Sort-Object | Should -Be 'main', 'Other'
    }

    It 'runs its portable code where nothing is precompiled' {
        $copy = Copy-Module
        Get-Item "$copy/bin/engine/runtimes/*/lib" | Remove-Item -Recurse

        Invoke-NewProcess "Import-Module '$copy/GitClone.psd1'; (Invoke-GitClone $url).Status" | Should -Be 'Cloned'
    }

    It 'forces no garbage collection on import, in a clone or in a resumed one' {
        $listener = New-SandboxFile 'Listener.cs' @'
            using System.Collections.Concurrent;
            using System.Diagnostics.Tracing;
            public class Listener : EventListener {
                public static BlockingCollection<uint> Reasons = new BlockingCollection<uint>();
                protected override void OnEventSourceCreated(EventSource source) {
                    if (source.Name == "Microsoft-Windows-DotNETRuntime")
                        EnableEvents(source, EventLevel.Informational, (EventKeywords)1);
                }
                protected override void OnEventWritten(EventWrittenEventArgs written) {
                    if (written.EventName.StartsWith("GCStart"))
                        Reasons.Add((uint)written.Payload[written.PayloadNames.IndexOf("Reason")]);
                }
            }
'@
        $cut = Start-GitServer (Get-MediumPath)
        $cut.Cut((Get-MediumPackSize) / 2, 1)

        # Events arrive late but in order. So the script ends with a collection of its own, which must be the first.
        # The runtime gives a compacting one the reason 10, and the other forced ones 1, 7 or 17.
        Invoke-NewProcess @"
            Add-Type -Path '$listener'
            `$listener = [Listener]::new()
            Import-Module '$manifest'
            (Invoke-GitClone $url).Status
            (Invoke-GitClone $($cut.UrlOf('repo.git')) -WarningAction Ignore).Transfer.BytesReused -gt 0
            [GC]::Collect(2, 'Forced', `$true, `$true)
            do { `$reason = [Listener]::Reasons.Take() } until (`$reason -in 1, 7, 10, 17)
            `$reason
"@ | Should -Be 'Cloned', 'True', '10'
    }

    It 'has no code that steers the garbage collector or the compiler, however large a clone is' {
        $forbidden = 'GC.Collect', 'GC.AddMemoryPressure', 'GC.TryStartNoGCRegion', 'GC.RefreshMemoryLimit',
            'GCSettings.set_LatencyMode', 'GCSettings.set_LargeObjectHeapCompactionMode', 'RuntimeHelpers.PrepareMethod'
        $assemblies = [GitClone.CloneResult].Assembly.Location, "$checkout/bin/engine/GitClone.Core.dll"

        $used = $assemblies | ForEach-Object { [GitClone.TestKit.AssemblyImports]::Of($_) }

        $used | Should -Contain 'GC.SuppressFinalize'
        $used | Where-Object { $_ -in $forbidden } | Should -BeNullOrEmpty
    }

    It 'reports a native library that does not load as an error, and the process goes on' {
        $copy = Copy-Module
        Get-Item "$copy/bin/engine/runtimes/*/native/*" | ForEach-Object { Set-Content -LiteralPath $_ 'damaged' }

        $said = Invoke-NewProcess @"
            Import-Module '$copy/GitClone.psd1'
            try { $(Get-LibGit2Expression) } catch { `$_.Exception.InnerException.ErrorId }
            [GC]::Collect()
            [GC]::WaitForPendingFinalizers()
            (Invoke-GitClone $url).Status
"@

        $said | Should -Be 'LibraryNotLoaded', 'Cloned'
    }

    It 'reports a missing engine as an error, and the process goes on' {
        $copy = Copy-Module
        Remove-Item "$copy/bin/engine" -Recurse

        $said = Invoke-NewProcess @"
            Import-Module '$copy/GitClone.psd1'
            try { Invoke-GitClone $url -ErrorAction Stop } catch { 'Failed' }
            'Alive'
"@

        $said | Should -Be 'Failed', 'Alive'
    }

    It 'clones, resumes and updates on PowerShell 7.4' {
        $program = "$checkout/artifacts/bin/GitClone.OldestHost/release/GitClone.OldestHost$($IsWindows ? '.exe' : '')"
        if (-not $env:GITCLONE_REQUIRE_INTEROP) {
            Set-ItResult -Skipped -Because 'PowerShell 7.4 is a large download; GITCLONE_REQUIRE_INTEROP=1 fetches it'
        }
        $source = New-Repository -From ([GitClone.TestKit.Samples]::Medium)
        $server = Start-GitServer (Split-Path $source.Path)
        $server.Cut(500kb, 1)
        $start = "Import-Module '$manifest'; Set-Location -LiteralPath '$PWD'; `$url = '$($server.UrlOf('repo.git'))';"

        & $program (New-SandboxFile 'first.ps1' @"
            $start "`$(`$PSVersionTable.PSVersion.Minor) `$([Environment]::Version.Major)"
            try { Invoke-GitClone `$url clone -MaximumRetryCount 0 -ErrorAction Stop } catch { `$_.Exception.ErrorId }
            (Resume-GitClone clone).Status
"@) | Should -Be '4 8', 'CloneInterrupted', 'Resumed'
        Assert-SameAsGit $server.UrlOf('repo.git')
        $null = $source.Commit('main', [GitClone.TestKit.Change]::Text('new.txt', 'new')).Build()
        & $program (New-SandboxFile 'second.ps1' "$start (Invoke-GitClone `$url clone -IfExists Update).Status") |
            Should -Be 'Updated'
        'clone/new.txt' | Should -Exist
        & $program (New-SandboxFile 'third.ps1' @"
            $start (`$url | Invoke-GitClone { 'other' } -Depth { 1 } -Debug).OpenRepository().Info.IsShallow
            [LibGit2Sharp.TreeChanges].Name
"@) | Should -Be 'True', 'TreeChanges'
    }
}
