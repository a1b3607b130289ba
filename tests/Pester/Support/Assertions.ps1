# Runs a command and returns its Output, Errors and Warnings apart. A terminating error is thrown on.
function Invoke-Captured([scriptblock] $Command) {
    # A user's preferences, whatever the build script has chosen for itself.
    $preferences = [psvariable[]] @(
        [psvariable]::new('ErrorActionPreference', 'Continue')
        [psvariable]::new('ProgressPreference', 'SilentlyContinue')
    )
    $all = @(& { $Command.InvokeWithContext($null, $preferences) } 2>&1 3>&1)
    $errors, $rest = $all.Where({ $_ -is [Management.Automation.ErrorRecord] }, 'Split')
    $warnings, $output = $rest.Where({ $_ -is [Management.Automation.WarningRecord] }, 'Split')
    [pscustomobject]@{ Output = @($output); Errors = @($errors); Warnings = @($warnings) }
}

# The command must write exactly one non-terminating error, with this id, and no result. Returns the error.
function Assert-CloneError([string] $Id, [scriptblock] $Command) {
    $run = Invoke-Captured $Command
    $ids = @($run.Errors | ForEach-Object { $_.FullyQualifiedErrorId.Split(',')[0] })
    if ($ids.Count -ne 1 -or $ids[0] -cne $Id -or $run.Output.Count) {
        throw "Expected only the error $Id, but got $($run.Output.Count) results and [$ids] $($run.Errors)"
    }
    $run.Errors[0]
}

function Assert-NothingLeft {
    $left = Get-ChildItem -LiteralPath $script:Sandbox.Ours -Force -Name
    if ($left) {
        throw "Expected nothing on disk, but found: $left"
    }
}

# Has git clone with these flags, and compares the folder Name in Ours with the result. Ignore names aspects.
function Assert-SameAsGit([string] $Url, [string[]] $Flags = @(), [string] $Name = 'clone', [string[]] $Ignore = @()) {
    $null = (Invoke-OracleClone $Url $Flags $Name).EnsureSuccess()
    Assert-SameClone $Name $Ignore
}

# Has git clone into an emptied Theirs, and returns its reply.
function Invoke-OracleClone([string] $Url, [string[]] $Flags = @(), [string] $Name = 'clone') {
    Get-ChildItem -LiteralPath $script:Sandbox.Theirs -Force | ForEach-Object {
        Move-Item -LiteralPath $_.FullName (Join-Path $script:Sandbox.Root "earlier-$(New-Guid)")
    }
    Get-GitReply $script:Sandbox.Theirs ('clone', '--quiet' + $Flags + '--', $Url, $Name)
}

function Get-CloneDifference([string] $Name = 'clone', [string[]] $Ignore = @()) {
    $ours, $theirs = Join-Path $script:Sandbox.Ours, $script:Sandbox.Theirs $Name
    [GitClone.TestKit.CloneComparer]::Difference($ours, $theirs, $Ignore)
}

function Assert-SameClone([string] $Name = 'clone', [string[]] $Ignore = @()) {
    $difference = Get-CloneDifference $Name $Ignore
    if ($difference) {
        throw "The clone differs from git's (- git's, + ours):`n$difference"
    }
}

# Clones into the folder 'clone', which must succeed, and returns the result.
function New-Clone([string] $Url, [hashtable] $Parameters = @{}, [string] $Name = 'clone') {
    Invoke-GitClone $Url $Name @Parameters -ErrorAction Stop -WarningAction Ignore -ProgressAction Ignore
}

# Clones with the module and with git, compares the two, and returns the module's result.
function Assert-CloneParity(
    [string] $Url,
    [hashtable] $Parameters = @{},
    [string[]] $Flags = (ConvertTo-GitFlag $Parameters),
    [string[]] $Ignore = @()) {
    New-Clone $Url $Parameters
    Assert-SameAsGit $Url $Flags -Ignore $Ignore
}

# The bodies of the requests for objects that the server has had.
function Get-FetchText([GitClone.TestKit.GitServer] $Server) {
    $Server.Requests | Where-Object IsFetch | ForEach-Object Text
}
