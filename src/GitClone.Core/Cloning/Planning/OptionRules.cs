using GitClone.Core.Configuration;
using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage.Caching;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.Planning;

/// <summary>Refuses malformed values and options that conflict, by the names of their parameters.</summary>
internal static class OptionRules
{
    public static void Check(CloneOptions options)
    {
        CheckValues(options);
        var bare = options.Mirror ? "-Mirror" : "-Bare";
        var byDate = options.ShallowSince is not null || options.ShallowExclude.Count > 0;
        var recurses = options.RecurseSubmodules || options.SubmodulePath.Count > 0;
        var isBare = options.Bare || options.Mirror;
        Exclude(options.Revision is not null && options.Branch is not null, "-Revision", "-Branch (or url#branch)");
        Exclude(options.Revision is not null && options.Mirror, "-Revision", "-Mirror");
        Exclude(isBare && options.SeparateGitDir is not null, bare, "-SeparateGitDir");
        Exclude(isBare && (options.Sparse || options.SparsePath.Count > 0), bare, "-Sparse or -SparsePath");
        Exclude(options.Depth is not null && byDate, "-Depth", "-ShallowSince or -ShallowExclude");
        Exclude(options.BundleUri is not null && options.Depth is not null, "-BundleUri", "-Depth");
        Exclude(options.BundleUri is not null && byDate, "-BundleUri", "-ShallowSince or -ShallowExclude");
        Exclude(
            recurses && options.Reference.Count > 0 && options.ReferenceIfAble.Count > 0,
            "With -RecurseSubmodules, -Reference",
            "-ReferenceIfAble");
        Refuse(
            options.AlsoFilterSubmodules == true && (options.Filter is null || !recurses),
            "-AlsoFilterSubmodules needs both -Filter and -RecurseSubmodules. Add them, or leave it out.");
    }

    public static void CheckRef(CloneOptions options)
    {
        CheckText("-Ref", options.Ref);
        Exclude(options.Ref is not null && options.Branch is not null, "-Ref", "-Branch (or url#branch)");
        Exclude(options.Ref is not null && options.Revision is not null, "-Ref", "-Revision");
    }

    public static void CheckOrigin(string name, string setBy) => Refuse(
        !IsRefName($"refs/remotes/{name}/x"),
        $"{setBy} '{ServerText.Clean(name)}' cannot name a remote. Choose a name that would do for a branch.");

    /// <param name="options">With absolute paths.</param>
    public static void CheckCache(CloneOptions options, GitConfig settings)
    {
        if (options.Cache is not { } cache)
        {
            return;
        }

        RepositoryCache.MaxBytes(settings);
        Refuse(File.Exists(cache), $"-Cache '{cache}' is a file. Name a folder, which need not exist yet.");
        Refuse(
            IsWithin(options.Path!) || IsWithin(ClonePlan.GitDirectoryOf(options)),
            $"-Cache '{cache}' lies inside the clone '{options.Path}'. Choose a folder outside it.");

        bool IsWithin(string folder) =>
            Path.GetRelativePath(NativeFiles.RealPath(folder), NativeFiles.RealPath(cache)) is var relative &&
            !Path.IsPathRooted(relative) && relative.Split(Path.DirectorySeparatorChar)[0] != "..";
    }

    public static void CheckRefspecs(GitConfig settings, string key)
    {
        try
        {
            new List<string>(settings.GetAll(key)).ForEach(text => Refspec.Parse(text));
        }
        catch (CloneException error)
        {
            throw CloneException.InvalidArgument($"{key} in -Config or your git config: {error.Message}");
        }
    }

    private static bool IsRefName(string name) => RefName.IsValid(ByteString.FromText(name).Span);

    private static void CheckValues(CloneOptions options)
    {
        if (options.Filter is { } filter)
        {
            ObjectFilter.Parse(filter);
        }

        CheckExistingClone(options);
        Refuse(options.Depth < 1, "-Depth must be 1 or more. Leave it out for the whole history.");
        Refuse(options.Jobs < 0, "-Jobs must be 1 or more, or 0 for one job for each core.");
        Refuse(
            options.Revision is { } revision && revision != "HEAD" && !ObjectId.TryParse(revision, out _) &&
            !(revision.StartsWith("refs/", StringComparison.Ordinal) && IsRefName(revision)),
            $"-Revision '{ServerText.Clean(options.Revision ?? "")}' is not a full ref (refs/tags/v1), HEAD, or " +
            "a full object id. For a short name or an abbreviated id, use -Branch or -Ref.");
        CheckText("-Path", options.Path);
        CheckText("-DestinationRoot", options.DestinationRoot);
        CheckText("-SeparateGitDir", options.SeparateGitDir);
        CheckText("-Cache", options.Cache);
        CheckText("-Branch", options.Branch);
        CheckText("-BundleUri", options.BundleUri);
        CheckText("-UploadPack", options.UploadPack);
        CheckTexts("-ShallowExclude", options.ShallowExclude);
        CheckTexts("-ServerOption", options.ServerOption);
        CheckTexts("-SubmodulePath", options.SubmodulePath);
        CheckTexts("-Reference", options.Reference);
        CheckTexts("-ReferenceIfAble", options.ReferenceIfAble);
        CheckTexts("-Seed", options.Seed);
        foreach (var entry in options.Config)
        {
            Refuse(
                !GitConfig.IsValidKey(entry.Key) || entry.Value?.Contains('\0') == true,
                $"-Config has the invalid setting '{ServerText.Clean(Urls.GitUrl.HidePassword(entry.Key))}'. " +
                "Write section.name=value.");
        }
    }

    private static void CheckExistingClone(CloneOptions options)
    {
        var forReset = options.CleanExclude.Count > 0 ? "-CleanExclude" : options.Clean ? "-Clean"
            : options.Force ? "-Force"
            : null;
        if (forReset is not null && options.IfExists != ExistingClone.Reset)
        {
            throw new CloneException(ErrorId.InvalidArgument, $"{forReset} works only in a reset.")
            {
                Remedy = Remedy.Reset,
            };
        }

        var forRefresh = options.KeepReplacedRefs ? "-KeepReplacedRefs" : options.Repair ? "-Repair"
            : options.RetentionDays is not null ? "-RetentionDays"
            : null;
        Refuse(
            forRefresh is not null && options.IfExists is not (ExistingClone.Update or ExistingClone.Reset),
            $"{forRefresh} applies only with -IfExists Update or Reset. Add one, or leave it out.");
        Refuse(options.RetentionDays < 0, "-RetentionDays must be 0 or more. Leave it out to keep everything.");
        CheckTexts("-CleanExclude", options.CleanExclude);
    }

    private static void CheckTexts(string parameter, IReadOnlyList<string> texts)
    {
        foreach (var text in texts)
        {
            CheckText(parameter, text);
        }
    }

    private static void CheckText(string parameter, string? text) => Refuse(
        text is not null && (string.IsNullOrWhiteSpace(text) || text.AsSpan().ContainsAny('\0', '\n')),
        parameter + " is empty or holds a line break or NUL. Correct it, or leave it out.");

    private static void Exclude(bool both, string one, string other) =>
        Refuse(both, $"{one} and {other} cannot be used together. Leave one out.");

    private static void Refuse(bool condition, string message)
    {
        if (condition)
        {
            throw CloneException.InvalidArgument(message);
        }
    }
}
