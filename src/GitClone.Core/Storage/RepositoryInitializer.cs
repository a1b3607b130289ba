using GitClone.Core.Configuration;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage.Refs;
using GitClone.Core.Storage.Refs.Reftable;

namespace GitClone.Core.Storage;

/// <param name="WorkTree">Null for a bare repository. It gets a gitfile unless the git directory is its '.git'.</param>
/// <param name="Template">
/// A folder to copy hooks, config and the like from. Null leaves the choice to GIT_TEMPLATE_DIR and init.templateDir;
/// an empty one means none.
/// </param>
internal sealed record InitOptions(
    string GitDirectory, string? WorkTree, ObjectFormat Format, RefFormat RefFormat, string? Template)
{
    public bool HasRelativeGitFile { get; init; }
}

/// <summary>
/// Does what 'git init' does for a clone. If it is killed at any point it can run again, even with other options, as
/// long as the config has not been saved.
/// </summary>
internal static class RepositoryInitializer
{
    /// <summary>
    /// Leaves HEAD at refs/heads/.invalid, so git sees no finished clone. The config is returned unsaved, holding the
    /// template's settings and the probed core.* and extensions.* ones, for the caller to complete and save.
    /// </summary>
    public static ConfigEditor Create(InitOptions options, GitConfig userConfig, Operation operation)
    {
        var root = options.GitDirectory;
        Directory.CreateDirectory(root);

        // Only a run that was killed can have left these.
        NativeFiles.DeleteFile(Path.Join(root, "config.lock"));
        NativeFiles.DeleteFile(Path.Join(root, "HEAD.lock"));

        var config = ConfigEditor.Create(Path.Join(root, "config"), Template.Apply(options, userConfig, operation));
        var settings = new GitConfig([.. userConfig.Entries, .. config.Current.Entries]);
        var sharing = SharedPermissions.From(settings);
        CreateLayout(root, options.RefFormat);
        if (options.WorkTree is { } workTree && Path.Join(workTree, ".git") != root)
        {
            Directory.CreateDirectory(workTree);
            GitFile.Write(workTree, root, options.HasRelativeGitFile);
        }

        if (OperatingSystem.IsWindows() && options.WorkTree is not null &&
            GitConfig.ParseBool(settings.Get("core.hideDotFiles")) != false)
        {
            WindowsCalls.AddAttribute(Path.Join(options.WorkTree, ".git"), FileAttributes.Hidden);
        }

        new RepositoryFormat(options.Format, options.RefFormat).Write(config);
        WriteCore(config, settings, root, isBare: options.WorkTree is null);
        if (LongPaths.AreNeeded(root, LongPaths.GitFileLength, settings))
        {
            config.Set(LongPaths.Key, "true");
        }

        if (sharing is not null)
        {
            config.Set("core.sharedrepository", sharing.Setting);
            config.Set("receive.denyNonFastforwards", "true");
            sharing.ApplyTo(root);
        }

        return config;
    }

    /// <summary>Makes the folders that a copy without empty folders has lost.</summary>
    /// <returns>Whether git would not have opened the repository without them.</returns>
    public static bool RestoreFolders(Repository repository)
    {
        var refs = Path.Join(repository.CommonDirectory, "refs");
        if (Directory.Exists(refs) && Directory.Exists(repository.ObjectsDirectory))
        {
            return false;
        }

        Directory.CreateDirectory(Path.Join(repository.ObjectsDirectory, "info"));
        Directory.CreateDirectory(Path.Join(repository.ObjectsDirectory, "pack"));
        Directory.CreateDirectory(refs);
        if (repository.RefFormat == RefFormat.Files)
        {
            Directory.CreateDirectory(Path.Join(refs, "heads"));
            Directory.CreateDirectory(Path.Join(refs, "tags"));
        }

        return true;
    }

    /// <summary>Sets what depends on the file system.</summary>
    public static void WriteCore(ConfigEditor config, GitConfig settings, string gitDirectory, bool isBare)
    {
        var traits = FileSystemProbe.Run(gitDirectory, settings.GetBool("core.symlinks"));
        config.Set("core.filemode", traits.FileMode ? "true" : "false");
        config.Set("core.bare", isBare ? "true" : "false");
        if (!isBare && settings.Get("core.logallrefupdates") is null)
        {
            config.Set("core.logallrefupdates", "true");
        }

        if (!traits.Symlinks)
        {
            config.Set("core.symlinks", "false");
        }

        if (traits.IgnoreCase)
        {
            config.Set("core.ignorecase", "true");
        }

        if (OperatingSystem.IsMacOS() && settings.Get("core.precomposeunicode") is null)
        {
            config.Set("core.precomposeunicode", traits.PrecomposeUnicode ? "true" : "false");
        }
    }

    private static void CreateLayout(string root, RefFormat format)
    {
        Directory.CreateDirectory(Path.Join(root, "objects", "info"));
        Directory.CreateDirectory(Path.Join(root, "objects", "pack"));
        var heads = Path.Join(Directory.CreateDirectory(Path.Join(root, "refs")).FullName, "heads");
        var tags = Path.Join(root, "refs", "tags");
        var tables = Path.Join(root, "reftable");
        var tableList = Path.Join(tables, ReftableStack.ListName);

        // A killed run may have left the empty layout of the other format, which is removed first.
        if (format == RefFormat.Reftable)
        {
            NativeFiles.TryDeleteEmptyFolder(heads);
            NativeFiles.TryDeleteEmptyFolder(tags);

            // A file in place of refs/heads keeps an older git from writing refs that nobody would read.
            File.WriteAllText(heads, "The refs are in ../reftable.\n");
            Directory.CreateDirectory(tables);
            File.OpenHandle(tableList, FileMode.OpenOrCreate, FileAccess.Write).Dispose();
        }
        else
        {
            if (File.Exists(heads) && PlainFile.LengthOf(tableList) == 0)
            {
                NativeFiles.DeleteFile(tableList);
                NativeFiles.TryDeleteEmptyFolder(tables);
                NativeFiles.DeleteFile(heads);
            }

            Directory.CreateDirectory(heads);
            Directory.CreateDirectory(tags);
        }

        AtomicFile.Write(Path.Join(root, "HEAD"), [.. "ref: "u8, .. RefName.Unfinished, (byte)'\n']);
    }
}
