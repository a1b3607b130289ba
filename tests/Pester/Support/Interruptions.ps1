# Ways to leave a clone of the medium sample unfinished, and to measure what finishing it cost.

function Get-MediumPackSize {
    (Get-PackFile (Get-MediumPath repo.git)).Length
}

# Cuts the next long response at a fraction of the pack, with no retry. Returns the CloneInterrupted error.
function New-InterruptedClone(
    [GitClone.TestKit.GitServer] $Server, [double] $At = 0.5, [hashtable] $Parameters = @{}, [string] $Name = 'clone') {
    $Server.Cut($At * (Get-MediumPackSize), 1)
    Assert-CloneError CloneInterrupted {
        Invoke-GitClone $Server.UrlOf('repo.git') $Name @Parameters -MaximumRetryCount 0
    }
}

function Complete-Clone([string] $Path = 'clone', [hashtable] $Parameters = @{}) {
    Resume-GitClone $Path @Parameters -ErrorAction Stop -WarningAction Ignore -ProgressAction Ignore
}

# The bytes that the server has sent, as a multiple of the pack.
function Get-SentRatio([GitClone.TestKit.GitServer] $Server) {
    $Server.BytesSent / (Get-MediumPackSize)
}

# Mends the server, and compares the clone with git's.
function Assert-FinishedLikeGit(
    [GitClone.TestKit.GitServer] $Server, [hashtable] $Parameters = @{}, [string] $Repository = 'repo.git') {
    $Server.StopCutting()
    Assert-SameAsGit $Server.UrlOf($Repository) (ConvertTo-GitFlag $Parameters)
}

# A script for another process or runspace that clones into the folder 'clone'.
function Format-CloneCommand([string] $Url, [hashtable] $Parameters = @{}) {
    $file = New-SandboxFile "parameters-$(New-Guid).xml"
    $Parameters | Export-Clixml -LiteralPath $file
    "`$parameters = Import-Clixml -LiteralPath '$file'; Invoke-GitClone '$Url' clone @parameters"
}

# Gives the files that match a pattern a filter of the user's, which holds their checkout up while the returned
# file exists, and says so by making that file's name with ".reached" added.
function New-CheckoutGate([string] $Pattern) {
    $gate = (New-SandboxFile 'gate').Replace('\', '/')
    Add-UserConfig @(
        "core.attributesFile=$(New-SandboxFile 'attributes' "$Pattern filter=gate")"
        "filter.gate.smudge=: >'$gate.reached'; while test -e '$gate'; do sleep 0.1; done; cat"
    )
    $gate
}

# Waits until a child process has got somewhere, and fails at once if it ends first.
function Wait-ChildProgress([psobject] $Child, [scriptblock] $Reached) {
    Wait-Until { $Child.Process.HasExited -or (& $Reached) }
    if (-not (& $Reached)) {
        throw "The process ended before $Reached`: $($Child.Errors.Result)"
    }
}
