# Runs a command in a folder, and prints its seconds and the bytes that the peak of memory grew by.
param([string] $Module, [string] $Folder, [string] $Command)

$ErrorActionPreference = 'Stop'
$ProgressPreference = 'SilentlyContinue'
Set-Location -LiteralPath $Folder
$block = [scriptblock]::Create($Command)
$idle = [Diagnostics.Process]::GetCurrentProcess().PeakWorkingSet64
$clock = [Diagnostics.Stopwatch]::StartNew()
Import-Module $Module
$null = & $block
$seconds = $clock.Elapsed.TotalSeconds
"$seconds $([Diagnostics.Process]::GetCurrentProcess().PeakWorkingSet64 - $idle)"
