# Makes artifacts/package/GitClone.<version>.nupkg: one package for all platforms, ready for a gallery.
param(
    # The runtimes that get precompiled code. The others run the portable code.
    [string[]] $Runtime = ('linux-x64', 'linux-arm64', 'win-x64', 'osx-arm64')
)

. "$Root/build/Layout.ps1"
& (Get-Task Build)
$module = "$Artifacts/package/GitClone"
Remove-Folder "$Artifacts/package"
Copy-PortableModule "$module/bin"
$Runtime | ForEach-Object { Add-PrecompiledCode "$module/bin" $_ }
'GitClone.psd1', 'en-US', 'LICENSE', 'THIRD-PARTY-NOTICES.md' |
    ForEach-Object { Copy-Item -LiteralPath "$Root/$_" $module -Recurse }

$assets = Get-Content -LiteralPath "$Artifacts/obj/GitClone.Core/project.assets.json" | ConvertFrom-Json -AsHashtable
$libgit2 = $assets.libraries[@($assets.libraries.Keys -like 'LibGit2Sharp.NativeBinaries/*')[0]].path
Copy-Item -LiteralPath "$($assets.project.restore.packagesPath)/$libgit2/libgit2/libgit2.license.txt" $module

Compress-PSResource -Path $module -DestinationPath "$Artifacts/package"
(Get-ChildItem -LiteralPath "$Artifacts/package" -Filter *.nupkg).FullName
