using System.Collections;
using System.Security;
using System.Security.Cryptography.X509Certificates;

namespace GitClone.PowerShell.Commands;

/// <summary>A cmdlet that connects to servers, and so has the connection parameters.</summary>
public abstract class ConnectingCommand : ModuleCommand
{
    [Parameter]
    [Credential]
    public PSCredential? Credential { get; set; }

    [Parameter, SecureStringTransformation]
    public SecureString? Token { get; set; }

    [Parameter]
    public Authentication Authentication { get; set; }

    [Parameter]
    public SwitchParameter UseDefaultCredentials { get; set; }

    [Parameter]
    public IDictionary? Headers { get; set; }

    [Parameter]
    public Uri? Proxy { get; set; }

    [Parameter]
    [Credential]
    public PSCredential? ProxyCredential { get; set; }

    [Parameter]
    public SwitchParameter ProxyUseDefaultCredentials { get; set; }

    [Parameter]
    public SwitchParameter NoProxy { get; set; }

    [Parameter]
    public X509Certificate? Certificate { get; set; }

    [Parameter]
    public SwitchParameter SkipCertificateCheck { get; set; }

    [Parameter]
    public string? KeyFilePath { get; set; }

    [Parameter, SecureStringTransformation]
    public SecureString? SshKey { get; set; }

    [Parameter]
    public string[]? SshHostKey { get; set; }

    [Parameter]
    public int MaximumRetryCount { get; set; } = 3;

    [Parameter]
    public double RetryIntervalSec { get; set; } = 1;

    [Parameter]
    [Alias("TimeoutSec")]
    public double ConnectionTimeoutSeconds { get; set; } = 30;

    [Parameter]
    public double OperationTimeoutSeconds { get; set; } = 120;
}
