using GitClone.Core.Checkout;
using GitClone.Core.Configuration;
using GitClone.Core.Objects;
using GitClone.Core.Storage.Refs;
using GitClone.Core.Transports;
using GitClone.Core.Urls;

namespace GitClone.Core.Cloning.Planning;

/// <summary>Turns options into a plan. It reads the user's config, and writes nothing.</summary>
internal sealed class Planner(HostEnvironment host, ConfigLoader configs)
{
    /// <summary>Plans with options that were read from a clone, in whose URL a '#' names no branch.</summary>
    public ClonePlan PlanStored(CloneOptions options) =>
        Plan(options, RemoteAddress.Resolve(options.Url, configs.Load(), host, allowsBranch: false), isStored: true);

    /// <param name="address">The URL as it reads under the user's own config.</param>
    public ClonePlan Plan(CloneOptions asked, RemoteAddress address) => Plan(asked, address, isStored: false);

    private ClonePlan Plan(CloneOptions asked, RemoteAddress address, bool isStored)
    {
        if (address.Branch is not null && asked.Branch is not null && address.Branch != asked.Branch)
        {
            throw CloneException.InvalidArgument(
                "The URL's #branch and -Branch name different branches. Leave one out.");
        }

        var options = ResolveRef(asked with
        {
            Branch = asked.Branch ?? address.Branch,
            Clean = asked.Clean || asked.CleanExclude.Count > 0,
        });
        OptionRules.Check(options);
        options = Normalize(options, address);
        options = isStored ? options : WorkTreeVariable.Apply(options, host);
        var own = new List<ConfigEntry>(TemplateSettings(options));
        own.AddRange(options.Config);
        var settings = configs.Load(new ConfigScope(ClonePlan.GitDirectoryOf(options), own));
        var origin = options.Origin ?? settings.Get("clone.defaultRemoteName") ?? "origin";
        OptionRules.CheckOrigin(origin, options.Origin is null ? "clone.defaultRemoteName" : "-Origin");

        // Settings can depend on the remote's URL, and the URL on settings.
        own.Add(new ConfigEntry($"remote.{origin}.url", options.Url));
        settings = configs.Load(new ConfigScope(ClonePlan.GitDirectoryOf(options), own));
        var allowsBranch = address.Branch is not null;
        var source = RemoteAddress.Resolve(asked.Url, settings, host, allowsBranch).Effective;
        ProtocolPolicy.EnsureAllowed(source, fromUser: options.Submodule is null, settings, host);
        OptionRules.CheckRefspecs(settings, $"remote.{origin}.fetch");
        OptionRules.CheckCache(options, settings);
        var entries = new List<ConfigEntry>(options.Config);
        options = WithDefaults(options, settings) with
        {
            Origin = origin,
            Config = entries.FindAll(entry => !SecretSettings.IsSecret(entry)),
        };
        return new ClonePlan(options, source, settings)
        {
            SecretConfig = entries.FindAll(SecretSettings.IsSecret),
            SavedConfig = new GitConfig(TemplateSettings(options).Concat(options.Config)
                .Select(entry => entry with { Value = entry.Value ?? "true" })),
        };
    }

    // Only the remote can tell whether a few hex digits are a name or the start of an id, so those stay in Ref.
    private static CloneOptions ResolveRef(CloneOptions options)
    {
        OptionRules.CheckRef(options);
        return options.Ref switch
        {
            null => options,
            var name when name.StartsWith("refs/heads/", StringComparison.Ordinal) =>
                options with { Ref = null, Branch = name["refs/heads/".Length..] },
            var name when name == "HEAD" || name.StartsWith("refs/", StringComparison.Ordinal) ||
                ObjectId.TryParse(name, out _) => options with { Ref = null, Revision = name },
            { Length: >= 4 } name when name.All(char.IsAsciiHexDigit) && !options.Mirror => options,
            var name => options with { Ref = null, Branch = name },
        };
    }

    private CloneOptions Normalize(CloneOptions options, RemoteAddress address)
    {
        // As in git, a relative path is made absolute, since later fetches start in the clone.
        var isPath = address.Effective is { Transport: TransportKind.Local or TransportKind.Bundle } &&
            address.Given == address.Effective.Text && !address.Given.StartsWith("file://", StringComparison.Ordinal);
        var folder = FolderChoice.Choose(options, address, host);
        return options with
        {
            Url = isPath ? Path.Combine(host.CurrentDirectory, address.Given) : address.Given,
            Path = folder,
            DestinationRoot = null,
            Layout = default,
            Bare = options.Bare || options.Mirror,
            Sparse = options.Sparse || options.SparsePath.Count > 0,
            SparsePath = options.SparsePath.Count > 0 ? SparseCone.Validate(options.SparsePath) : [],
            RecurseSubmodules = options.RecurseSubmodules || options.SubmodulePath.Count > 0,
            SubmodulePath = Pathspec.Validate(options.SubmodulePath),
            CleanExclude = options is { CleanExclude.Count: > 0, Submodule: null }
                ? CleanPatterns.From(options.CleanExclude, folder, host.CurrentDirectory)
                : options.CleanExclude,
            Reference = new List<string>(options.Reference).ConvertAll(host.FullPath),
            ReferenceIfAble = new List<string>(options.ReferenceIfAble).ConvertAll(host.FullPath),
            Seed = new List<string>(options.Seed).ConvertAll(Located),
            BundleUri = options.BundleUri is null ? null : Located(options.BundleUri),
            Cache = options.Cache is null ? null : host.FullPath(options.Cache),
            SeparateGitDir = options.SeparateGitDir is null ? null : host.FullPath(options.SeparateGitDir),
            Template = TemplateFolder(options),
        };
    }

    private CloneOptions WithDefaults(CloneOptions options, GitConfig settings) => options with
    {
        RejectShallow = options.RejectShallow ?? settings.GetBool("clone.rejectShallow"),
        AlsoFilterSubmodules = options.AlsoFilterSubmodules ??
            (options is { RecurseSubmodules: true, Filter: not null }
                ? settings.GetBool("clone.filterSubmodules")
                : null),
        RefFormat = options.RefFormat ?? DefaultRefFormat(settings) switch
        {
            null or "files" => RefFormat.Files,
            "reftable" => RefFormat.Reftable,
            var other => throw CloneException.InvalidArgument(
                $"init.defaultRefFormat or GIT_DEFAULT_REF_FORMAT is '{ServerText.Clean(other)}'. " +
                "Use files or reftable."),
        },
    };

    private string? DefaultRefFormat(GitConfig settings) =>
        host.NonEmpty("GIT_DEFAULT_REF_FORMAT") ?? settings.Get("init.defaultRefFormat") ??
        (settings.GetBool("feature.experimental") == true ? "reftable" : null);

    private string Located(string pathOrUrl) =>
        pathOrUrl.Contains("://", StringComparison.Ordinal) ? pathOrUrl.Trim() : host.FullPath(pathOrUrl);

    private string? TemplateFolder(CloneOptions options) =>
        (options.Template ?? host["GIT_TEMPLATE_DIR"] ?? configs.Load().GetPath("init.templateDir", host)) switch
        {
            { Length: > 0 } folder => host.FullPath(folder),
            var none => none,
        };

    private static IReadOnlyList<ConfigEntry> TemplateSettings(CloneOptions options) =>
        options.Template is { Length: > 0 } folder && Path.Join(folder, "config") is var path && File.Exists(path)
            ? GitConfig.Parse(File.ReadAllBytes(path), path).Entries
            : [];
}
