# Builds the module into ./bin, where ./GitClone.psd1 expects it, and its help.
param()

. "$Root/build/Layout.ps1"
$sources = 'src', 'build/Layout.ps1', 'Directory.Build.props', 'Directory.Packages.props' |
    ForEach-Object { "$Root/$_" }
$products = $CmdletAssembly, "$Root/bin/engine/runtimes/$(Get-LocalRuntime)/lib/GitClone.Core.dll"
Invoke-WhenChanged module $sources $products {
    Invoke-Dotnet build "$Root/src/GitClone.PowerShell" --configuration Release --verbosity quiet
    Copy-PortableModule "$Root/bin"
    Add-PrecompiledCode "$Root/bin" (Get-LocalRuntime) -IncludeCmdlets
}
& (Get-Task Help)
