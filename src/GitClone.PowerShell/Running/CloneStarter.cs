using GitClone.Core.Cloning;
using GitClone.Core.Urls;
using GitClone.PowerShell.Commands;
using GitClone.PowerShell.Input.Lists;
using GitClone.PowerShell.Input.Options;

namespace GitClone.PowerShell.Running;

/// <summary>Takes one item of Invoke-GitClone from its URL and cells to a running clone.</summary>
internal sealed class CloneStarter(ConnectingCommand command, CommandRun run)
{
    public const string OnePathForManyItems =
        "-Path (or -Destination) names the folder of one clone, so only one item can have it. To put all clones under "
        + "a folder, use -DestinationRoot instead, with -Layout if names repeat.";

    private readonly OptionBinder _binder = new(run.Paths, run.WarnOnce);

    public void Start(ListItem item, CloneTarget target)
    {
        target.DescribeOptions = () =>
            (FailedItem.Write(_binder.ItemValues), FailedItem.WriteCommand(_binder.CommandValues, item));
        var plan = CollectAndPlan(item, target);
        (target.Url, target.Path) = (plan.Url, plan.Path);
        if (item.WasFetchOnly && plan.Options.IfExists == ExistingClone.Update)
        {
            throw CloneException.InvalidArgument(
                "The piped error is from a run with -FetchOnly, and Invoke-GitClone would also move the branch and "
                + "the files. Pipe it to Update-GitClone.");
        }

        if (command.IsList && !run.Destinations.TryClaim(plan.Path))
        {
            throw _binder.HasSharedPath
                ? new CommandFaultException(new CloneException(ErrorId.DestinationBusy, OnePathForManyItems))
                : new CloneException(
                    ErrorId.DestinationBusy,
                    $"An earlier item of the list has the folder '{plan.Path}'. Keep them apart with "
                    + "-Layout OwnerAndName or HostOwnerAndName, or give each row its own Path.");
        }

        run.StartIfConfirmed(plan, target, adviceIfNotFound: Shorthand.Advise(item.Url, plan.Source));
    }

    /// <summary>The folder of an item that has no plan. If that can't be told, it is the root above it.</summary>
    public string? FolderNamedBy(ListItem item)
    {
        string? root = null;
        try
        {
            var commandLine = command.MyInvocation.BoundParameters;
            root = _binder.BindOnly(commandLine, item, nameof(CloneOptions.DestinationRoot)).DestinationRoot;
            if (_binder.BindOnly(commandLine, item, nameof(CloneOptions.Path)).Path is { Length: > 0 } path)
            {
                return Path.Combine(root ?? "", path);
            }

            var url = BrowserAddress.MayBeOne(item.Url) ? BrowserAddress.Guess(item.Url)?.RepositoryUrl : null;
            var options = _binder.BindOnly(
                commandLine, item, nameof(CloneOptions.Layout), nameof(CloneOptions.Bare), nameof(CloneOptions.Mirror));
            return item.Url.Length == 0
                ? root
                : run.Session.FolderOf(
                    options with { Url = run.Paths.ResolveSource(url ?? item.Url), DestinationRoot = root });
        }
        catch (Exception failure) when (IsFailureOfItem(failure))
        {
            return root;
        }
    }

    private static bool IsFailureOfItem(Exception failure) =>
        failure is CloneException or CommandFaultException or IOException or UnauthorizedAccessException;

    private ClonePlan CollectAndPlan(ListItem item, CloneTarget target)
    {
        try
        {
            _binder.Collect(command.MyInvocation.BoundParameters, item);
            return Plan(item.Url, target);
        }
        catch (Exception failure) when (command.IsList && IsFailureOfItem(failure))
        {
            target.NamedFolder = FolderNamedBy(item);
            throw;
        }
    }

    private ClonePlan Plan(string url, CloneTarget target)
    {
        try
        {
            url = TakeRef(url);
            var options = _binder.Bind(url);
            target.Path = options.Path is { Length: > 0 } path
                ? Path.Combine(run.Paths.Location, options.DestinationRoot ?? "", path)
                : null;
            return run.Session.Plan(options);
        }
        catch (CloneException failure) when (command.IsList && IsFaultOfCommand(failure))
        {
            throw new CommandFaultException(failure);
        }
    }

    /// <summary>
    /// Makes the ref that a URL names an option of the item, and returns the repository's URL. A cell wins over that
    /// ref, and the ref wins over the command line of a list.
    /// </summary>
    private string TakeRef(string url)
    {
        if (BrowserAddress.MayBeOne(url) && ReadPage(url) is { } page)
        {
            if (page.Ref is not null && !_binder.ItemNamesRef && (command.IsList || !_binder.CommandNamesRef))
            {
                _binder.SetForItem(nameof(CloneOptions.Ref), page.Ref);
            }

            return page.RepositoryUrl;
        }

        if (url.Contains('#') && !_binder.ItemNamesRef && (command.IsList || !_binder.CommandNamesRef)
            && run.Session.Resolve(run.Paths.ResolveSource(url)).Branch is { } branch)
        {
            _binder.SetForItem(nameof(CloneOptions.Branch), branch);
        }

        return url;
    }

    /// <summary>Whether the command line fails in the same way on its own, with a URL that is beyond doubt.</summary>
    private bool IsFaultOfCommand(CloneException failure)
    {
        try
        {
            if (failure.Id == ErrorId.InvalidArgument)
            {
                run.Session.Plan(_binder.BindCommand("file:///repository"));
            }

            return false;
        }
        catch (CloneException alone)
        {
            return alone.Message == failure.Message;
        }
    }

    /// <summary>What the address stands for if it is a page in a browser, or null if it is a repository.</summary>
    private PageTarget? ReadPage(string url)
    {
        if (new Preferences(command).IsWhatIf)
        {
            return BrowserAddress.Guess(url);
        }

        // The folder depends on the answer, and folders are given out in the order of the list, so the list waits.
        var options = _binder.Bind(url) with { Branch = null, Ref = null, Revision = null };
        var session = run.Session;
        return run.RunAndWait(url, (observer, stop) => BrowserAddress.Resolve(url, observer, candidate =>
            session.Probe(session.Plan(options with { Url = candidate }), observer, stop).Refs
                .Select(entry => entry.Name.ToString())));
    }
}
