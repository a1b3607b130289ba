# Scripts depend on every name here. A change to one of these lists is a change to the public interface.
BeforeDiscovery {
    $connection = @{
        PSCredential = 'Credential ProxyCredential'; SecureString = 'Token SshKey'; Authentication = 'Authentication'
        SwitchParameter = 'UseDefaultCredentials ProxyUseDefaultCredentials NoProxy SkipCertificateCheck'
        IDictionary = 'Headers'; Uri = 'Proxy'
        X509Certificate = 'Certificate'; String = 'KeyFilePath'; 'String[]' = 'SshHostKey'; Int32 = 'MaximumRetryCount'
        Double = 'RetryIntervalSec ConnectionTimeoutSeconds OperationTimeoutSeconds'
    }
    $commands = @(
        @{
            Name       = 'Invoke-GitClone'
            Parameters = $connection, @{
                String = 'Path Branch Origin Revision Ref Filter BundleUri Template SeparateGitDir UploadPack
                    DestinationRoot Cache'
                'String[]' = 'Url ShallowExclude SparsePath SubmodulePath Reference ReferenceIfAble Seed ServerOption
                    CleanExclude UnknownArguments'
                SwitchParameter = 'SingleBranch NoTags RejectShallow Bare Mirror NoCheckout Sparse AlsoFilterSubmodules
                    RecurseSubmodules ShallowSubmodules RemoteSubmodules Local NoHardlinks Shared Dissociate SkipLfs
                    Clean Force Repair KeepReplacedRefs WhatIf Confirm'
                Int32 = 'Depth Jobs ThrottleLimit RetentionDays'; DateTimeOffset = 'ShallowSince'; 'Object[]' = 'Config'
                RefFormat = 'RefFormat'; AddressFamily = 'AddressFamily'; Layout = 'Layout'; IfExists = 'IfExists'
                PSObject = 'InputObject'
            }
        }
        @{
            Name       = 'Resume-GitClone'
            Parameters = $connection,
            @{ 'String[]' = 'Path LiteralPath'; Int32 = 'ThrottleLimit'; SwitchParameter = 'WhatIf Confirm' }
        }
        @{
            Name       = 'Update-GitClone'
            Parameters = $connection, @{
                'String[]' = 'Path LiteralPath CleanExclude'; Int32 = 'ThrottleLimit RetentionDays'
                String = 'Cache'
                SwitchParameter = 'Reset Clean Force Repair FetchOnly KeepReplacedRefs RecurseSubmodules SkipLfs WhatIf
                    Confirm'
            }
        }
        @{
            Name       = 'Get-GitClone'
            Parameters = @{ 'String[]' = 'Path LiteralPath'; Int32 = 'ThrottleLimit'; SwitchParameter = 'Recurse' }
        }
        @{
            Name       = 'Test-GitClone'
            Parameters = @{
                'String[]' = 'Path LiteralPath'; Int32 = 'ThrottleLimit'; SwitchParameter = 'Recurse Detailed'
            }
        }
        @{
            Name       = 'Get-CloneUrlInfo'
            Parameters = $connection, @{ 'String[]' = 'Url'; PSObject = 'InputObject'; SwitchParameter = 'Probe' }
        }
    )
}

BeforeAll {
    Import-Module "$PSScriptRoot/Support/TestSupport.psm1"

    function Get-InternalType([string] $Name) {
        $null = Get-CloneUrlInfo https://example.com/app.git
        [AppDomain]::CurrentDomain.GetAssemblies() | Where-Object FullName -Like 'GitClone.*' |
            ForEach-Object { $_.GetType($Name) } | Where-Object { $_ } | Select-Object -First 1
    }
}

Describe 'The public surface' {
    It 'has six commands' {
        (Get-Module GitClone).ExportedCommands.Keys | Sort-Object |
            Should -Be (-split 'Get-CloneUrlInfo Get-GitClone Invoke-GitClone Resume-GitClone Test-GitClone
                Update-GitClone')
    }

    It 'gives <Name> these parameters' -ForEach $commands {
        $expected = foreach ($entry in $Parameters | ForEach-Object GetEnumerator) {
            -split $entry.Value | ForEach-Object { "$_ $($entry.Key)" }
        }

        (Get-Command $Name).Parameters.Values |
            Where-Object Name -NotIn ([Management.Automation.Cmdlet]::CommonParameters) |
            ForEach-Object { "$($_.Name) $($_.ParameterType.Name)" } | Sort-Object |
            Should -BeExactly ($expected | Sort-Object)
    }

    It 'gives -<Name> its aliases' -ForEach @(
        @{ Name = 'Url'; Aliases = 'Uri', 'Repository' }
        @{ Name = 'Path'; Aliases = 'Destination', 'Directory' }
        @{ Name = 'RecurseSubmodules'; Aliases = 'Recursive' }
    ) {
        (Get-Command Invoke-GitClone).Parameters[$Name].Aliases | Should -BeExactly $Aliases
    }

    It 'gives GitClone.<Type> these members' -ForEach @(
        @{
            Type    = 'CloneResult'
            Members = 'Url Path GitDirectory Status Branch Commit IsBare IsShallow Filter ObjectFormat Duration Refs
                Checkout Submodules Transfer PreviousCommit Changes KeptRefs Repairs'
        }
        @{
            Type    = 'UrlInfo'
            Members = 'Url EffectiveUrl PushUrl Transport UserName HostName Port RepositoryPath Owner Name
                DirectoryName Branch DefaultBranch Refs ProtocolVersion Capabilities ObjectFormat'
        }
        @{
            Type    = 'CloneInfo'
            Members = 'Url Path GitDirectory Branch Commit IsBare IsShallow Filter ObjectFormat Refs Upstream Ahead
                Behind Staged Unstaged Untracked Conflicted IsDirty UnpushedBranches StashCount KeptRefs InProgress
                Submodules'
        }
        @{ Type = 'TestResult'; Members = 'Path IsSound ObjectCount LfsObjectCount Duration Problems' }
        @{ Type = 'ProblemInfo'; Members = 'Kind Name Message' }
        @{ Type = 'RefInfo'; Members = 'Name SourceName Kind ObjectId PeeledId' }
        @{ Type = 'CheckoutInfo'; Members = 'FileCount ByteCount Collisions LfsPointers' }
        @{ Type = 'TransferInfo'; Members = 'Protocol BytesReceived BytesReused ObjectCount Attempts' }
        @{ Type = 'CloneTarget'; Members = 'Url Path ItemOptions CommandOptions' }
        @{ Type = 'RefChangeInfo'; Members = 'Name Kind OldId NewId' }
        @{ Type = 'RefFormat'; Members = 'Files Reftable' }
        @{ Type = 'AddressFamily'; Members = 'Any IPv4 IPv6' }
        @{ Type = 'Authentication'; Members = 'Basic Bearer Negotiate' }
        @{ Type = 'Layout'; Members = 'Name OwnerAndName HostOwnerAndName' }
        @{ Type = 'IfExists'; Members = 'Error Skip Update Reset' }
    ) {
        $actual = [type] "GitClone.$Type"

        ($actual.IsEnum ? $actual.GetEnumNames() : $actual.GetProperties().Name) | Should -BeExactly (-split $Members)
    }

    It 'shows the engine''s <Type> by these names' -ForEach @(
        @{
            Type  = 'Foundation.ErrorId'
            Names = 'InvalidUrl InvalidArgument ProtocolNotAllowed DestinationNotEmpty DestinationBusy NotResumable
                UpdateBlocked ConnectionFailed CertificateInvalid AuthenticationFailed RepositoryNotFound ServerError
                RefNotFound UnsupportedByServer ShallowSourceRejected CorruptData UnsafeContent LimitExceeded
                CloneInterrupted CheckoutFailed'
        }
        @{
            Type  = 'Storage.Checking.ProblemKind'
            Names = 'Layout Config Head Pack PackIndex ReverseIndex Bitmap PackTimes LooseObject MalformedObject
                MissingObject Ref Reflog Shallow Alternates Index CommitGraph MultiPackIndex LfsObject MissingLfsObject
                Interrupted'
        }
        @{ Type = 'Inspecting.WorkInProgress'; Names = 'Clone Update Merge Rebase CherryPick Revert Bisect' }
        @{ Type = 'Cloning.CloneStatus'; Names = 'Cloned Resumed Updated UpToDate Skipped' }
        @{ Type = 'Cloning.RefChangeKind'; Names = 'Created FastForwarded Forced Deleted' }
        @{ Type = 'Urls.TransportKind'; Names = 'Https Http Ssh Git Ftp Ftps File Local Bundle Helper' }
        @{ Type = 'Objects.ObjectFormat'; Names = 'Sha1 Sha256' }
    ) {
        (Get-InternalType "GitClone.Core.$Type").GetEnumNames() | Should -BeExactly (-split $Names)
    }

    It 'has an option in the engine for every parameter of Invoke-GitClone that describes a clone' {
        $shared = (Get-Command Resume-GitClone).Parameters.Keys -ne 'Path'
        $options = (Get-Command Invoke-GitClone).Parameters.Keys |
            Where-Object { $_ -notin $shared + 'Url', 'InputObject', 'UnknownArguments', 'Path' }
        $named = (Get-InternalType GitClone.PowerShell.Input.Options.Option).GetMethod('Named')

        $options | Where-Object { -not $named.Invoke($null, [string[]] $_) } | Should -BeNullOrEmpty
        $options.Count | Should -BeGreaterThan 40
    }

    It 'takes a script block for every parameter of text, where PowerShell would bind its source code' {
        $shared = (Get-Command Resume-GitClone).Parameters.Keys -ne 'Path'

        (Get-Command Invoke-GitClone).Parameters.Values |
            Where-Object { $_.ParameterType -in [string], [string[]] -and $_.Name -notin $shared } |
            Where-Object { 'PerItemAttribute' -notin $_.Attributes.TypeId.Name } |
            ForEach-Object Name | Should -Be 'UnknownArguments'
    }

    It 'completes <Line>' -ForEach @(
        @{ Line = 'Invoke-GitClone x -Filter blob:n'; Expected = 'blob:none' }
        @{ Line = 'Invoke-GitClone x -RefFormat R'; Expected = 'Reftable' }
        @{ Line = 'Invoke-GitClone x -IfExists U'; Expected = 'Update' }
    ) {
        (TabExpansion2 $Line $Line.Length).CompletionMatches.CompletionText | Should -Be $Expected
    }
}
