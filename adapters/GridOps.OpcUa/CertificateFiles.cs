using System.Formats.Asn1;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace GridOps.OpcUa;

/// <summary>Certificates and keys as people store them: DER or PEM. A failure names the file.</summary>
public static class CertificateFiles
{
    private const int MaxChainLength = 8;

    public static IReadOnlyList<X509Certificate2> Read(string path) =>
        Load(path, "a certificate", () => DerBlocks(path, "CERTIFICATE").SelectMany(SplitChain).ToList());

    public static X509Certificate2 ReadWithKey(string certificatePath, string keyPath)
    {
        var certificate = Read(certificatePath)[0];
        using var key = ReadKey(keyPath);
        return Load(keyPath, $"the private key of {certificatePath}", () => certificate.CopyWithPrivateKey(key));
    }

    internal static RSA ReadKey(string path) => Load(path, "an unencrypted RSA private key in PEM form", () =>
        {
            var key = RSA.Create();
            key.ImportFromPem(File.ReadAllText(path));
            return key;
        });

    /// <summary>The protocol sends a chain as its certificates end to end, the holder's first.</summary>
    internal static List<X509Certificate2> SplitChain(byte[] bytes)
    {
        var (chain, reader) = (new List<X509Certificate2>(), new AsnReader(bytes, AsnEncodingRules.BER));
        do
        {
            chain.Add(X509CertificateLoader.LoadCertificate(reader.ReadEncodedValue().Span));
        } while (reader.HasData && chain.Count < MaxChainLength);
        return chain;
    }

    /// <summary>The file itself where it is DER, otherwise its PEM blocks with the label.</summary>
    internal static List<byte[]> DerBlocks(string path, string label)
    {
        var blocks = new List<byte[]>();
        for (var text = File.ReadAllText(path).AsSpan(); PemEncoding.TryFind(text, out var pem); text = text[pem.Location.End..])
        {
            if (text[pem.Label].SequenceEqual(label))
            {
                blocks.Add(Convert.FromBase64String(text[pem.Base64Data].ToString()));
            }
        }

        return blocks.Count > 0 ? blocks : [File.ReadAllBytes(path)];
    }

    internal static T Load<T>(string path, string expected, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is CryptographicException or AsnContentException or ArgumentException)
        {
            throw new UaException(StatusCode.BadConfigurationError, $"{path} is not {expected}", error);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new UaException(StatusCode.BadConfigurationError, $"Cannot read {path}: {error.Message.TrimEnd('.')}", error);
        }
    }
}
