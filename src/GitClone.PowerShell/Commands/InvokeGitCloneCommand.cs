using GitClone.PowerShell.Input.Lists;
using GitClone.PowerShell.Input.Options;
using GitClone.PowerShell.Output;
using GitClone.PowerShell.Running;

namespace GitClone.PowerShell.Commands;

/// <summary>
/// A parameter that is named like a property of CloneOptions sets that property, and so does a column of that name.
/// No code is needed for it: see <see cref="Option"/>.
/// </summary>
[Cmdlet(VerbsLifecycle.Invoke, "GitClone", DefaultParameterSetName = UrlSet, SupportsShouldProcess = true)]
[OutputType(typeof(CloneResult))]
public sealed class InvokeGitCloneCommand : UrlCommand
{
    [Parameter(Position = 1), PerItem, PathValue]
    [Alias("Destination", "Directory")]
    public string? Path { get; set; }

    [Parameter, PerItem]
    public string? Branch { get; set; }

    [Parameter, PerItem]
    public string? Origin { get; set; }

    [Parameter, PerItem]
    public string? Revision { get; set; }

    [Parameter, PerItem]
    public string? Ref { get; set; }

    [Parameter, PerItem(typeof(int))]
    public int Depth { get; set; }

    [Parameter, PerItem(typeof(DateTimeOffset))]
    public DateTimeOffset ShallowSince { get; set; }

    [Parameter, PerItem]
    public string[]? ShallowExclude { get; set; }

    [Parameter]
    public SwitchParameter SingleBranch { get; set; }

    [Parameter]
    public SwitchParameter NoTags { get; set; }

    [Parameter]
    public SwitchParameter RejectShallow { get; set; }

    [Parameter]
    public SwitchParameter Bare { get; set; }

    [Parameter]
    public SwitchParameter Mirror { get; set; }

    [Parameter]
    public SwitchParameter NoCheckout { get; set; }

    [Parameter]
    public SwitchParameter Sparse { get; set; }

    [Parameter, PerItem]
    public string[]? SparsePath { get; set; }

    [Parameter, PerItem]
    [ArgumentCompleter(typeof(FilterCompleter))]
    public string? Filter { get; set; }

    [Parameter]
    public SwitchParameter AlsoFilterSubmodules { get; set; }

    [Parameter]
    [Alias("Recursive")]
    public SwitchParameter RecurseSubmodules { get; set; }

    [Parameter, PerItem]
    public string[]? SubmodulePath { get; set; }

    [Parameter]
    public SwitchParameter ShallowSubmodules { get; set; }

    [Parameter]
    public SwitchParameter RemoteSubmodules { get; set; }

    [Parameter]
    public int Jobs { get; set; }

    [Parameter]
    public SwitchParameter Local { get; set; }

    [Parameter]
    public SwitchParameter NoHardlinks { get; set; }

    [Parameter]
    public SwitchParameter Shared { get; set; }

    [Parameter, PerItem, PathValue(OrUrl = true)]
    public string[]? Reference { get; set; }

    [Parameter, PerItem, PathValue(OrUrl = true)]
    public string[]? ReferenceIfAble { get; set; }

    [Parameter]
    public SwitchParameter Dissociate { get; set; }

    [Parameter, PerItem, PathValue(OrUrl = true)]
    public string? BundleUri { get; set; }

    [Parameter, PerItem, PathValue(OrUrl = true)]
    public string[]? Seed { get; set; }

    [Parameter, PerItem, PathValue, CommandLineOnly]
    public string? Cache { get; set; }

    [Parameter, PerItem, PathValue, CommandLineOnly]
    public string? Template { get; set; }

    [Parameter, PerItem, PathValue]
    public string? SeparateGitDir { get; set; }

    [Parameter, CommandLineOnly]
    public object[]? Config { get; set; }

    [Parameter]
    public RefFormat RefFormat { get; set; }

    [Parameter, PerItem, CommandLineOnly]
    public string? UploadPack { get; set; }

    [Parameter, PerItem]
    public string[]? ServerOption { get; set; }

    [Parameter]
    public AddressFamily AddressFamily { get; set; }

    [Parameter]
    public SwitchParameter SkipLfs { get; set; }

    [Parameter, PerItem, PathValue]
    public string? DestinationRoot { get; set; }

    [Parameter]
    public Layout Layout { get; set; }

    [Parameter]
    public int ThrottleLimit { get; set; } = DefaultThrottleLimit;

    [Parameter]
    public IfExists IfExists { get; set; }

    [Parameter, CommandLineOnly]
    public SwitchParameter Clean { get; set; }

    [Parameter, CommandLineOnly, PerItem]
    public string[]? CleanExclude { get; set; }

    [Parameter, CommandLineOnly]
    public SwitchParameter Force { get; set; }

    [Parameter]
    public SwitchParameter Repair { get; set; }

    [Parameter, CommandLineOnly]
    public int RetentionDays { get; set; }

    [Parameter]
    public SwitchParameter KeepReplacedRefs { get; set; }

    /// <summary>Takes the words that no parameter does, so that a flag of git gets a helpful error.</summary>
    [Parameter(ValueFromRemainingArguments = true)]
    public string[]? UnknownArguments { get; set; }

    internal override int MaxRunning => ThrottleLimit;

    internal override Remedies Remedies
    {
        get
        {
            var reset = IfExists == IfExists.Reset ? null : "-IfExists Reset";
            return new Remedies(reset, reset)
            {
                ChoosesFolders = true,
                HasClean = Clean || CleanExclude is not null,
                HasForce = Force,
            };
        }
    }

    private protected override string? CheckArguments()
    {
        string[] words = [.. IsPositional(nameof(Url)) ? Url : [], Path ?? "", .. UnknownArguments ?? []];
        if (StrayWords.ExplainGitSyntax(words) is { } advice)
        {
            return advice;
        }

        if (UnknownArguments is not null)
        {
            ThrowTerminatingError(StrayWords.ToBindingError(UnknownArguments));
        }

        // With piped input, the first word without a name is the folder, though PowerShell has bound it to -Url.
        if (IsPiped && Path is null && Url is [var word] && IsPositional(nameof(Url)))
        {
            MyInvocation.BoundParameters.Remove(nameof(Url));
            MyInvocation.BoundParameters[nameof(Path)] = Path = word;
            Url = [];
        }

        return Url.Length > 1 && Path is not null && PerItemAttribute.ScriptOf(Path) is null
            ? CloneStarter.OnePathForManyItems
            : base.CheckArguments();
    }

    private protected override void Submit(CommandRun run, ListItem item, CloneTarget target) =>
        new CloneStarter(this, run).Start(item, target);

    private protected override string? FolderNamedBy(CommandRun run, ListItem item) =>
        new CloneStarter(this, run).FolderNamedBy(item);
}
