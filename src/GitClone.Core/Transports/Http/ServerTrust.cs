using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace GitClone.Core.Transports.Http;

/// <summary>Judges a server's certificate, and says what is wrong with one that fails.</summary>
internal sealed class ServerTrust
{
    private const string PinPrefix = "sha256//";
    private const X509ChainStatusFlags NoAnchor =
        X509ChainStatusFlags.PartialChain | X509ChainStatusFlags.UntrustedRoot;

    private readonly bool _verifies;
    private readonly X509Certificate2Collection? _authorities;
    private readonly string[] _pins;

    public ServerTrust(TlsSettings settings, HostEnvironment host)
    {
        _verifies = settings.Verifies;
        try
        {
            _authorities = settings.Verifies ? LoadAuthorities(settings) : null;
            _pins = LoadPins(settings.PinnedKey, host);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or CryptographicException)
        {
            throw new CloneException(
                ErrorId.CertificateInvalid,
                $"The certificates to trust can't be read: {failure.Message} " +
                "Check http.sslCAInfo, http.sslCAPath, http.pinnedPubkey and GIT_SSL_CAINFO.");
        }
    }

    /// <summary>Null for the system's authorities, which the user's own replace.</summary>
    public X509ChainPolicy? ChainPolicy()
    {
        if (_authorities is null)
        {
            return null;
        }

        var policy = new X509ChainPolicy
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            RevocationMode = X509RevocationMode.NoCheck,
            DisableCertificateDownloads = true,
        };
        policy.CustomTrustStore.AddRange(_authorities);
        policy.ExtraStore.AddRange(_authorities);
        return policy;
    }

    public CloneException? FindFault(string host, X509Certificate? presented, X509Chain? chain, SslPolicyErrors errors)
    {
        if (presented is not X509Certificate2 certificate || chain is null)
        {
            return Invalid(host, "was not presented", "Ask the server's operator.");
        }

        if (_pins.Length > 0 &&
            Pin(certificate.PublicKey.ExportSubjectPublicKeyInfo()) is var pin && !_pins.Contains(pin))
        {
            return Invalid(host, $"has the key {pin}, which is not pinned", "Check http.pinnedPubkey.");
        }

        var faults = _verifies ? ChainFaults(certificate, chain, errors).ToList() : [];
        if (_verifies && errors.HasFlag(SslPolicyErrors.RemoteCertificateNameMismatch))
        {
            faults.Add($"does not match the host name, being issued for {NamesOf(certificate)}");
        }

        return faults.Count == 0
            ? null
            : Invalid(
                host,
                string.Join(", and ", faults),
                "Have it corrected, or name a private authority in http.sslCAInfo; " +
                "-SkipCertificateCheck turns checks off.");
    }

    private static CloneException Invalid(string host, string fault, string remedy) =>
        new(ErrorId.CertificateInvalid, $"The certificate of {host} {ServerText.Clean(fault)}. {remedy}");

    private static string Pin(byte[] publicKey) => PinPrefix + Convert.ToBase64String(SHA256.HashData(publicKey));

    private static string NamesOf(X509Certificate2 certificate)
    {
        var names = certificate.Extensions.OfType<X509SubjectAlternativeNameExtension>()
            .SelectMany(all => all.EnumerateDnsNames().Concat(all.EnumerateIPAddresses().Select(ip => ip.ToString())));
        return string.Join(", ", names.Take(5).DefaultIfEmpty(certificate.Subject));
    }

    private static X509Certificate2Collection? LoadAuthorities(TlsSettings settings)
    {
        if (settings is { AuthorityFile: null, AuthorityFolder: null })
        {
            return null;
        }

        var authorities = new X509Certificate2Collection();
        string?[] files =
            [settings.AuthorityFile, .. settings.AuthorityFolder is { } folder ? Directory.GetFiles(folder) : []];
        foreach (var file in files.OfType<string>())
        {
            authorities.ImportFromPemFile(file);
        }

        return authorities.Count > 0 ? authorities : throw new CryptographicException("No PEM certificate was found.");
    }

    private static string[] LoadPins(string? setting, HostEnvironment host)
    {
        if (string.IsNullOrEmpty(setting) || setting.StartsWith(PinPrefix, StringComparison.Ordinal))
        {
            return setting?.Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries) ?? [];
        }

        var text = File.ReadAllText(host.FullPath(setting));
        return PemEncoding.TryFind(text, out var pem)
            ? [Pin(Convert.FromBase64String(text[pem.Base64Data]))]
            : [Pin(File.ReadAllBytes(host.FullPath(setting)))];
    }

    private IEnumerable<string> ChainFaults(X509Certificate2 certificate, X509Chain chain, SslPolicyErrors errors)
    {
        if (!errors.HasFlag(SslPolicyErrors.RemoteCertificateChainErrors))
        {
            return [];
        }

        // As for curl, any certificate in the user's file ends a chain, whether or not it is a root.
        var links = chain.ChainElements.Select(element => element.Certificate).ToList();
        var isAnchored =
            _authorities?.Any(known => links.Any(link => link.RawData.SequenceEqual(known.RawData))) == true;
        return chain.ChainStatus.Length == 0
            ? ["could not be verified"]
            : chain.ChainStatus.Where(fault => !isAnchored || (fault.Status & ~NoAnchor) != 0)
                .Select(Describe).Distinct();

        string Describe(X509ChainStatus fault) => fault.Status switch
        {
            X509ChainStatusFlags.NotTimeValid when links.Min(link => link.NotAfter) is var end && end < DateTime.Now =>
                FormattableString.Invariant($"expired on {end:yyyy-MM-dd}"),
            X509ChainStatusFlags.NotTimeValid =>
                FormattableString.Invariant($"is not valid before {links.Max(link => link.NotBefore):yyyy-MM-dd}"),
            var status when (status & NoAnchor) != 0 => certificate.Subject == certificate.Issuer
                ? "is self-signed and not trusted"
                : $"has an issuer that is not trusted, {certificate.Issuer}",
            _ => $"is not valid: {fault.StatusInformation.Trim().TrimEnd('.')}",
        };
    }
}
