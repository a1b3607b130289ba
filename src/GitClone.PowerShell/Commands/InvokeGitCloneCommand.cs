using GitClone.PowerShell.Input;
using GitClone.PowerShell.Output;
using GitClone.PowerShell.Running;

namespace GitClone.PowerShell.Commands;

/// <summary>The clone options are read by name in <see cref="OptionBinder"/>, as the cells of a row are.</summary>
[Cmdlet(VerbsLifecycle.Invoke, "GitClone", DefaultParameterSetName = UrlSet, SupportsShouldProcess = true)]
[OutputType(typeof(CloneResult))]
public sealed class InvokeGitCloneCommand : UrlCommand
{
    [Parameter(Position = 1)]
    [Alias("Destination", "Directory")]
    public string? Path { get; set; }

    [Parameter]
    public string? Branch { get; set; }

    [Parameter]
    public string? Origin { get; set; }

    [Parameter]
    public string? Revision { get; set; }

    [Parameter]
    public int Depth { get; set; }

    [Parameter]
    public DateTimeOffset ShallowSince { get; set; }

    [Parameter]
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

    [Parameter]
    public string[]? SparsePath { get; set; }

    [Parameter]
    [ArgumentCompleter(typeof(FilterCompleter))]
    public string? Filter { get; set; }

    [Parameter]
    public SwitchParameter AlsoFilterSubmodules { get; set; }

    [Parameter]
    [Alias("Recursive")]
    public SwitchParameter RecurseSubmodules { get; set; }

    [Parameter]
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

    [Parameter]
    public string[]? Reference { get; set; }

    [Parameter]
    public string[]? ReferenceIfAble { get; set; }

    [Parameter]
    public SwitchParameter Dissociate { get; set; }

    [Parameter]
    public string? BundleUri { get; set; }

    [Parameter]
    public string[]? Seed { get; set; }

    [Parameter]
    public string? Template { get; set; }

    [Parameter]
    public string? SeparateGitDir { get; set; }

    [Parameter]
    public object[]? Config { get; set; }

    [Parameter]
    public RefFormat RefFormat { get; set; }

    [Parameter]
    public string? UploadPack { get; set; }

    [Parameter]
    public string[]? ServerOption { get; set; }

    [Parameter]
    public AddressFamily AddressFamily { get; set; }

    [Parameter]
    public SwitchParameter SkipLfs { get; set; }

    [Parameter]
    public string? DestinationRoot { get; set; }

    [Parameter]
    public Layout Layout { get; set; }

    [Parameter]
    public int ThrottleLimit { get; set; } = DefaultThrottleLimit;

    [Parameter]
    public IfExists IfExists { get; set; }

    internal override int Width => ThrottleLimit;

    private protected override void Submit(CommandRun run, ListItem item, CloneTarget target)
    {
        var binder = new OptionBinder(run.Paths, run.WarnOnce);
        var options = binder.Bind(item, MyInvocation.BoundParameters);
        target.Path = binder.NamedDestination(options);
        var session = run.Session;
        if (IsList && Branch is not null && item.Url.Contains('#') && item.Row?.Text(nameof(Branch)) is null)
        {
            // Like a row's cell, an item's '#branch' overrides the command line.
            options = options with { Branch = session.Resolve(options.Url).Branch ?? Branch };
        }

        var plan = session.Plan(options);
        (target.Url, target.Path) = (plan.Url, plan.Path);
        if (IsList && !run.Destinations.TryClaim(plan.Path))
        {
            throw new CloneException(
                ErrorId.DestinationBusy,
                $"An earlier item of the list has the folder '{plan.Path}'. Keep them apart with "
                + "-Layout OwnerAndName or HostOwnerAndName, or give each row its own Path.");
        }

        if (ShouldProcess(plan.Path, session.Mask($"Clone {plan.Url}")))
        {
            run.Start(target, (observer, stop) => Results.From(session.Run(plan, observer, stop)));
        }
    }
}
