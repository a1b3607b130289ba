namespace GitClone.PowerShell.Input;

/// <summary>Knows the objects that the APIs of hosting services return for repositories.</summary>
internal static class HostingApi
{
    /// <summary>GitHub and Gitea; GitLab; Azure DevOps.</summary>
    private static readonly string[] CloneUrlProperties = ["clone_url", "http_url_to_repo", "remoteUrl"];

    /// <summary>Azure DevOps; Bitbucket; GitHub's searches and installations; Gitea's searches.</summary>
    private static readonly string[] PageProperties = ["value", "values", "items", "repositories", "data"];

    /// <summary>Null for any other object.</summary>
    public static string? CloneUrl(Row row) =>
        CloneUrlProperties.Select(row.Text).FirstOrDefault(url => url is not null) ?? BitbucketCloneUrl(row);

    /// <summary>The property in which a page of results holds its repositories; null for any other object.</summary>
    public static string? PageProperty(Row row) =>
        Array.Find(PageProperties, name => row.Has(name) && row[name] is null or System.Collections.IList);

    private static string? BitbucketCloneUrl(Row row)
    {
        if (row["links"] is not { } links)
        {
            return null;
        }

        var urls = Wrapped.Flatten(new Row(links)["clone"]).Select(link => new Row(link).Text("href")).ToList();
        return urls.Find(url => url?.StartsWith("http", StringComparison.OrdinalIgnoreCase) == true)
            ?? urls.FirstOrDefault();
    }
}
