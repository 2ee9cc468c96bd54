import type { ConnectionSettings } from '../connections/settings';

const AZURE_LOGINS: Readonly<Record<string, string | undefined>> = {
  'Azure Active Directory - Password': 'ActiveDirectoryPassword',
  'Azure Active Directory - Universal With MFA': 'ActiveDirectoryInteractive',
  'Azure Active Directory - Integrated': 'ActiveDirectoryIntegrated',
};

/** The options of Microsoft's driver that Kettle makes of the choices in Spoon's dialog. */
export function impliedOptions({ type, attributes }: ConnectionSettings): Record<string, string> {
  if (type === 'MSSQLNATIVE') {
    const isIntegrated = /^(y|true)$/i.test(attributes.MSSQLUseIntegratedSecurity ?? '');
    return isIntegrated ? { integratedSecurity: 'true' } : {};
  }
  if (type !== 'AZURESQLDB') {
    return {};
  }
  const authentication = AZURE_LOGINS[attributes.jdbcAuthMethod ?? ''];
  return {
    encrypt: 'true',
    trustServerCertificate: 'false',
    hostNameInCertificate: '*.database.windows.net',
    ...(authentication && { authentication }),
    ...(attributes.azureAlwaysEncryptionEnabled === 'true' && {
      columnEncryptionSetting: 'Enabled',
      keyVaultProviderClientId: attributes.azureClientSecretId ?? '',
      keyVaultProviderClientKey: attributes.azureClientSecretKey ?? '',
    }),
  };
}
