# Runs the parsers' property tests for longer than the Test task does.
param([ValidateRange('Positive')] [int] $Seconds = 60)

. "$Root/build/Testing.ps1"
$env:GITCLONE_FUZZ_SECONDS = $Seconds
try {
    Complete-TestRun @(Invoke-Xunit GitClone.Core.Tests.Fuzzing)
}
finally {
    $env:GITCLONE_FUZZ_SECONDS = $null
}
